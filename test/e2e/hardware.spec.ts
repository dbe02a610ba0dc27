import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pinOf, softHsm } from '../hardware/softhsm';
import { expect, PASSPHRASE, test } from './app';
import { commandLineIn } from './command-line';

test('a token opens the vault and holds its keys, for one PIN until the vault locks', async ({
  launch,
  folder,
}) => {
  const hsm = softHsm(folder, ['main', 'spare']);
  const app = await launch('workstation', { env: hsm.env });
  const { page } = app;
  const dialog = (name) => page.getByRole('dialog', { name });
  const prompt = dialog("The token's PIN");
  async function enterPin(pin = pinOf('main')) {
    await prompt.getByLabel('PIN', { exact: true }).fill(pin);
    await app.button('Use the token').click();
  }
  async function pickMain() {
    const list = page.getByRole('dialog').getByLabel('Token', { exact: true });
    await list.selectOption(await list.getByRole('option', { name: '"main"' }).getAttribute('value'));
  }
  async function unlock(pin) {
    await app.button('Hardware token').click();
    await app.button('Unlock').click();
    await enterPin(pin);
  }

  const vault = await app.createVault();
  await app.goTo('Vault settings');
  await app.button('Add a token…').click();
  await app.choose('Choose: PKCS#11 module', hsm.faultyModule(), dialog('Add a hardware token'));
  await pickMain();
  await app.review('add-token');
  await app.button('Add token').click();
  await enterPin('not the PIN');
  await app.sees('It was tried once');
  await app.button('Add token').click();
  await expect(prompt).toContainText('fewer tries are left');
  await app.review('token-pin');
  await enterPin();
  await app.sees('Added the token "main"');
  await app.button('Add a spare token…').scrollIntoViewIfNeeded();
  await app.review('token-settings');

  await app.button('Lock vault').click();
  await unlock();
  await app.createSet('issuer', 'oidc', { Issuer: 'https://issuer.example' });
  await app.button('Replace the authority key…').click();
  await app.field('Make it inside a hardware token').check();
  await pickMain();
  await app.review('replace-authority');
  await app.button('Replace').click();
  await app.sees(/Replaced the authority key .* in the token "main"/);
  await app.button('Make a key…').click();
  await app.field('Make it inside a hardware token').check();
  await pickMain();
  await app.review('key-in-token');
  await app.button('Make key').click();
  await app.sees(/Made the ES256 key .* in the token "main"/);
  expect([hsm.logins(), hsm.privateKeys('main').length]).toEqual([3, 3]);

  const stored = () => readFileSync(join(vault, 'vault.age'));
  const before = stored();
  hsm.fault('crash');
  await app.button('Replace the authority key…').click();
  await app.button('Replace').click();
  await app.sees(/The PKCS#11 module .* crashed/);
  await app.button('Replace').click();
  await app.button('Cancel', prompt).click();
  await app.sees('No PIN was given');
  expect(stored().equals(before)).toBe(true);

  // A module that hangs must not keep the vault from locking.
  hsm.fault('hang');
  await app.button('Replace').click();
  await enterPin();
  await expect.poll(hsm.logins).toBe(4);
  await app.inMain(({ powerMonitor }) => void powerMonitor.emit('lock-screen'));
  await app.heading('Unlock the vault');
  hsm.fault('none');
  await app.button('Hardware token').click();
  await app.review('unlock-token');
  await unlock();

  await app.goTo('Vault settings');
  await app.button(/^Remove: the token "main"/).click();
  await app.field('Current passphrase').fill(PASSPHRASE);
  await app.button('Remove').click();
  await app.sees('Removed the token "main"');
  expect(readFileSync(join(app.home, 'profile/preferences.json'), 'utf8')).not.toContain(pinOf('main'));
});

test('a visit waits for its token, asks for the PIN once, and can be signed again after a wrong one', async ({
  launch,
  folder,
  registry,
}) => {
  const hsm = softHsm(folder);
  const module = hsm.faultyModule();
  const { keyrite, openInApp } = commandLineIn(folder, hsm.env);
  const token = `--hardware ${module} --pin-file main.pin`;
  await keyrite('init --passphrase-file passphrase');
  await keyrite(`vault hardware --passphrase-file passphrase ${token}`);
  for (const set of ['lab', 'shop']) {
    await keyrite(`set create ${set} --profile pelican --registry ${registry.url} --prefix /${set} ${token}`);
    await keyrite(`set authority ${set} --in-hardware --yes ${token}`);
    await keyrite(`key new ${set} ${token}`);
    await keyrite(`set card ${set} --out ${set}.card ${token}`);
  }
  await keyrite('collect lab.card shop.card --out in');

  const logins = hsm.logins();
  const app = await openInApp(launch, { hardwareModule: module });
  await app.goTo('Visit');
  hsm.pull('main');
  await app.choose(/^Choose files?…$/, join(folder, 'in'));
  await app.field('The courier shows these same six words').check();
  await app.button('Go on to the plan').click();
  await app.sees('A hardware token is not at hand');
  await app.review('visit-token');
  hsm.plug('main');
  await app.button('Look again').click();
  await app.sees('Steps for 2 of 2 key sets');
  for (const [tick, steps] of [
    ['check', 1],
    ['uncheck', 2],
  ]) {
    await app.button('Leave sets out…').click();
    await expect(app.page.getByRole('checkbox', { name: 'shop' })).toBeChecked({
      checked: tick === 'uncheck',
    });
    await app.page.getByRole('checkbox', { name: 'shop' })[tick]();
    await app.button('Plan again').click();
    await app.sees(`Steps for ${steps} of 2 key sets`);
  }
  await app.button('Go on to the review').click();
  for (const [pin, outcome] of [
    ['not the PIN', 'It was tried once'],
    [pinOf('main'), 'Before you leave'],
  ]) {
    await app.button('Sign').click();
    await app.field('PIN').fill(pin);
    await app.button('Use the token').click();
    await app.sees(outcome);
  }
  expect(hsm.logins()).toBe(logins + 2);
  await app.save('pouch', join(folder, 'out'));
  await keyrite('submit out');
  expect([...registry.namespaces.keys()].sort()).toEqual(['/lab', '/shop']);
});
