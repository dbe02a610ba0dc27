import { expect, test } from 'vitest';
import { fetchChallenge } from '../../electron/courier/challenge';
import { submitPouch } from '../../electron/courier/submit-pouch';
import { replaceAuthority } from '../../electron/workstation/authority';
import { makeCard } from '../../electron/workstation/sets';
import { createSite, FIRST_VISIT } from '../support/visits';
import { carry, refusal } from '../support/world';
import { tokenMachine } from './token-world';

const SETS = ['lab', 'shop'];
const errorsOf = ({ sets }) => sets.flatMap(({ error }) => error?.code ?? []);

async function twoSets() {
  const scene = tokenMachine();
  const site = await createSite(scene.machine);
  const host = site.host('one');
  for (const set of SETS) await host.offer(set, [`/${set}`]);
  await site.round([host], FIRST_VISIT);
  return { ...scene, site, host };
}

test('one PIN signs a whole visit, and its pouch takes the new cards to the courier and the host', async () => {
  const { site, host, hardware, operator, asked, machine, stored } = await twoSets();
  const oldCard = carry(await makeCard(site.vault, 'lab'));
  const pouch = await site.collect();
  for (const set of SETS) await replaceAuthority(site.vault, set, { token: {} });
  await hardware.close();

  const [before, { pinOf }] = [await stored(), operator];
  operator.pinOf = () => 'not the PIN';
  await refusal(site.visit({}, pouch), 'wrong-pin');
  expect((await stored()).equals(before)).toBe(true);

  operator.pinOf = pinOf;
  asked.length = 0;
  const ending = await site.visit({}, pouch);
  expect([asked, errorsOf(await site.submit(ending))]).toEqual([['main'], []]);
  await refusal(fetchChallenge(site.courier, oldCard), 'card-changed');
  // The host is sent the pouch though it has no new keys, so that it stops trusting the old authority keys.
  expect(ending.errands.map(({ name }) => name)).toContain('one');
  expect(
    JSON.stringify(await host.install(ending, { trustCard: false })).match(/has handed over/g),
  ).toHaveLength(2);

  machine.wait('3d');
  const next = await site.visit({ rotate: SETS });
  expect(errorsOf(await site.submit(next))).toEqual([]);
  await host.install(next, { trustCard: false });
  await site.round([]);
  for (const set of SETS) expect(site.states(set).slice(0, 2)).toEqual(['Key 2 active', 'Key 1 retiring']);
});

test('after a lost token, the pouch is taken only with the card trusted anew', async () => {
  const { site, host, hardware, hsm, machine } = await twoSets();
  await replaceAuthority(site.vault, 'lab', { token: {} });
  await host.install(await site.round([]), { trustCard: false });
  await hardware.close();
  hsm.pull('main');
  await replaceAuthority(site.vault, 'lab', { oldKeyLost: true });

  machine.wait('3d');
  const ending = await site.visit({ rotate: ['lab'] });
  expect(errorsOf(await site.submit(ending))).toEqual(['card-changed']);
  expect(errorsOf(await submitPouch(site.courier, carry(ending.pouch), { trustCard: true }))).toEqual([]);
  await refusal(host.install(ending, { trustCard: false }), 'card-changed');
  await host.install(ending, { trustCard: true });
  await site.round([]);
  expect(site.states('lab').slice(0, 2)).toEqual(['Key 2 active', 'Key 1 retiring']);
});

test('a set whose token is not at hand holds up no other, and the same pouch finishes it later', async () => {
  const { site, host, hardware, hsm, machine, asked, stored } = await twoSets();
  await replaceAuthority(site.vault, 'lab', { token: {} });
  await site.round([host]);
  await hardware.close();
  hsm.pull('main');
  machine.wait('3d');
  const pouch = await site.collect();

  const before = await stored();
  await refusal(site.visit({ skip: ['shop'] }, pouch), 'token-missing');
  expect((await stored()).equals(before)).toBe(true);

  const partial = await site.visit({ rotate: SETS }, pouch);
  expect(partial.sets.map(({ trouble }) => trouble?.code)).toEqual(['token-missing', undefined]);
  expect(SETS.map((set) => site.states(set)[0])).toEqual(['Key 1 active', 'Key 2 active']);

  hsm.plug('main');
  asked.length = 0;
  await site.prepare(pouch, { rotate: SETS });
  expect(asked).toEqual([]);
  const whole = await site.visit({ rotate: SETS }, pouch);
  expect(errorsOf(await site.submit(whole))).toEqual([]);
  expect(SETS.map((set) => site.states(set)[0])).toEqual(['Key 2 active', 'Key 2 active']);
});
