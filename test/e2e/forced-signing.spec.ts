import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { generateKey, pkcs8Pem } from '../../electron/keys/key-pairs';
import { keyMaterial } from '../../shared/jwk';
import { expect, test } from './app';
import { commandLineIn } from './command-line';

test('a successor beside a key whose tokens have no kid is signed only with a written reason', async ({
  launch,
  folder,
}) => {
  const key = await generateKey('ES256');
  const { keyrite, openInApp } = commandLineIn(folder);
  writeFileSync(join(folder, 'key.pem'), pkcs8Pem(key));
  writeFileSync(join(folder, 'jwks'), JSON.stringify({ keys: [keyMaterial(key)] }));
  for (const line of [
    'init',
    'set create web --profile oidc --issuer http://127.0.0.1:9 --read-at http://127.0.0.1:9/jwks',
    'key import web key.pem --active',
    'key new web',
    'set card web --out card',
  ])
    await keyrite(`${line} --passphrase-file passphrase`);
  await keyrite('challenge card --saved-reply jwks --out challenge');
  await keyrite('accept challenge --trust-courier --passphrase-file passphrase');

  const app = await openInApp(launch);
  await app.goTo('web');
  await app.button('Ceremony').click();
  await app.sees('tokens-would-fail');
  await app.button('Review it anyway').click();
  await app.sees('a second key would fit them too');
  await app.button('Sign the bundle').click();
  await expect(app.field('Reason for signing anyway')).toBeFocused();
  await app.field('Reason for signing anyway').fill('The issuer has sent its kid since May');
  await app.review('review-forced');
  await app.button('Sign the bundle').click();
  await app.heading('Carry the bundle to the courier');
  await app.goTo('Journal');
  await app.sees('The issuer has sent its kid since May');
});
