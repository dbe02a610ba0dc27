import { describe, expect, test, vi } from 'vitest';
import { signDocument } from '../../electron/documents/signed';
import { newIdentity } from '../../electron/keys/age';
import { softwareSigner } from '../../electron/signers/software';
import { confirmVaultClock } from '../../electron/workstation/clock';
import { makeKey } from '../../electron/workstation/new-key';
import { emergency } from '../../electron/workstation/rotate';
import { finishVisit, lastVisit } from '../../electron/workstation/visit/finish';
import { after, DAY } from '../../shared/time';
import { adopted, createSite, FIRST_VISIT, ONE_TIME } from '../support/visits';
import { outsideKey, payloadOf, refusal } from '../support/world';

const troubles = ({ sets }) =>
  Object.fromEntries(sets.map(({ name, trouble }) => [name, trouble?.code ?? null]));

async function twoSets() {
  const site = await createSite();
  const host = site.host('one');
  for (const set of ['a', 'b']) await host.offer(set, [`/${set}`]);
  return { site, host };
}

describe('a pouch', () => {
  test('from an unknown courier, or without its passphrase, changes nothing and asks', async () => {
    const { site } = await twoSets();
    const pouch = await site.collect();
    const { state } = site.vault;
    expect((await site.prepare(pouch)).plan.questions).toMatchObject({
      courier: { changed: false },
      passphrases: [
        { name: 'one', set: 'a' },
        { name: 'one', set: 'b' },
      ],
    });
    await refusal(site.visit({ keyPassphrases: [ONE_TIME] }, pouch), 'courier-untrusted');
    await refusal(
      site.visit({ trustCourier: true, keyPassphrases: ['a wrong one'] }, pouch),
      'key-encrypted',
    );
    await refusal(site.visit({ ...FIRST_VISIT, rotate: ['typo'] }, pouch), 'set-unknown');
    expect(site.vault.state).toBe(state);
    expect(troubles(await site.visit(FIRST_VISIT, pouch))).toEqual({ a: null, b: null });
  });

  test('that is damaged in one set serves the other, and the whole copy then finishes the rest', async () => {
    const { site, host } = await twoSets();
    const pouch = await site.collect();
    const json = JSON.parse(pouch.text);
    const item = json.items.find(({ set }) => set === 'b');
    item.data = item.data.slice(0, 400) + (item.data[400] === 'A' ? 'B' : 'A') + item.data.slice(401);
    const damaged = { ...pouch, text: JSON.stringify(json) };
    expect((await site.prepare(damaged, FIRST_VISIT)).plan.warnings[0]).toContain('damaged');
    const half = await site.visit(FIRST_VISIT, damaged);
    expect(troubles(half)).toEqual({ a: null, b: 'bad-signature' });
    await site.submit(half);
    await host.install(half);
    expect(troubles(await site.round([host], FIRST_VISIT))).toEqual({ a: null, b: null });
    expect([await host.keys('a'), await host.keys('b')]).toEqual([site.live('/a'), site.live('/b')]);
  });

  test('is finished for the set that was left, while the other keeps its very documents', async () => {
    const { site } = await twoSets();
    const pouch = await site.collect();
    const items = ({ pouch: { text } }) => JSON.parse(text).items.filter(({ set }) => set === 'a');
    const first = await site.visit({ ...FIRST_VISIT, skip: ['b'] }, pouch);
    const second = await site.visit(FIRST_VISIT, pouch);
    expect(items(second)).toEqual(items(first));
    expect((await site.submit(second)).complete).toBe(true);
    expect(site.live('/b')).toHaveLength(2);
  });

  test('that is replayed, goes the wrong way, is cut short or is for another vault is refused', async () => {
    const { site, host, machine } = await adopted();
    machine.wait('170d');
    const old = await site.collect();
    const ending = await site.visit({}, old);
    await site.submit(ending);
    await host.install(ending);
    machine.wait('1d');
    const latest = await site.round([host]);
    const { state } = site.vault;
    await refusal(site.visit({}, old), 'challenge-spent');
    await refusal(site.visit({}, ending.pouch), 'wrong-kind');
    await refusal(site.visit({}, { ...old, text: old.text.slice(0, 900) }), 'malformed');
    await refusal((await createSite()).visit(FIRST_VISIT, old), 'set-unknown');
    expect(site.vault.state).toBe(state);
    expect(lastVisit(site.vault).pouch).toEqual(latest.pouch);
  });

  test('is not written again once a key in it has been revoked', async () => {
    const { site, machine } = await adopted();
    machine.wait('170d');
    const pouch = await site.collect();
    await site.visit({}, pouch);
    await emergency(site.vault, 'lab', 'Key 2', 'leaked', false);
    expect(lastVisit(site.vault).outdated).toContain('"lab" changed');
    await refusal(site.visit({}, pouch), 'challenge-spent');
  });

  test('is signed only as it was shown', async () => {
    const { site, machine } = await adopted();
    machine.wait('170d');
    const prepared = await site.prepare(await site.collect());
    await refusal(finishVisit(site.vault, prepared, 'another plan'), 'review-changed');
    await makeKey(site.vault, 'lab', {});
    await refusal(finishVisit(site.vault, prepared, prepared.plan.id), 'review-changed');
  });

  test('gets no keys to a new host on the word of the courier alone', async () => {
    const { site, key } = await adopted();
    await site.host('stranger').offer('lab', ['/lab'], { withKeys: false, passphrase: undefined }, key);
    const pouch = await site.collect();
    const held = await site.visit({}, pouch);
    expect(troubles(held)).toEqual({ lab: 'host-untrusted' });
    expect(JSON.parse(held.pouch.text).items).toEqual([]);
    expect((await site.visit({ trustHosts: ['stranger'] }, pouch)).sets[0].hosts).toContain('stranger');
  });
});

test("a host's sealed keys vouch for no other recipient", async () => {
  const site = await createSite();
  await site.host('one').offer('lab', ['/lab']);
  const payload = payloadOf(site.waiting.pop());
  const host = { ...payload.host, recipient: (await newIdentity()).recipient };
  site.waiting.push(
    await signDocument('report', { ...payload, host }, softwareSigner((await outsideKey()).jwk)),
  );
  await refusal(site.visit({ pinCourier: true, keyPassphrases: [ONE_TIME] }), 'bad-signature');
  expect(site.vault.state.sets).toEqual([]);
});

test.each([
  ['each report has its own', (host, set) => `words of ${host} for the set ${set}`, 8],
  ['each host has one', (host) => `words of ${host} for all of its sets`, 8],
])('one-time passphrases take one try a report where %s', async (_, passphraseOf, tries) => {
  const site = await createSite();
  const keyPassphrases = [];
  for (const set of ['a', 'b', 'c', 'd'])
    for (const name of ['one', 'two']) {
      await site.host(name).offer(set, [`/${set}`], { passphrase: passphraseOf(name, set) });
      keyPassphrases.push(passphraseOf(name, set));
    }
  const unwrap = vi.spyOn(site.machine.passphrases, 'unwrap');
  const ending = await site.visit({ trustCourier: true, keyPassphrases: [...new Set(keyPassphrases)] });
  expect(troubles(ending)).toEqual({ a: null, b: null, c: null, d: null });
  expect(unwrap).toHaveBeenCalledTimes(tries);
});

describe('a fast workstation clock', () => {
  test('stops an adoption, which goes ahead once the clock is confirmed or set', async () => {
    for (const mend of [(site) => confirmVaultClock(site.vault), (site) => site.collect()]) {
      const { site } = await twoSets();
      const pouch = await site.collect();
      site.machine.wait('9d');
      await refusal(site.visit(FIRST_VISIT, pouch), 'clock-doubt');
      expect(site.vault.state.sets).toEqual([]);
      const mended = await mend(site);
      expect(troubles(await site.visit(FIRST_VISIT, mended.text ? mended : pouch))).toEqual({
        a: null,
        b: null,
      });
    }
  });

  test('opens no gate that the courier has not seen open', async () => {
    const { site, machine } = await adopted();
    const pouch = await site.collect();
    machine.wait('5d');
    const { sets } = await site.visit({ rotate: ['lab'] }, pouch);
    expect(sets[0]).toMatchObject({ steps: [], waits: [expect.stringContaining('cannot be activated yet')] });
  });

  test('by more than a week stops the visit, and opens no gate even if it is confirmed', async () => {
    const { site, machine } = await adopted();
    const pouch = await site.collect();
    machine.time = after(machine.time, 200 * DAY);
    expect(troubles(await site.visit({}, pouch))).toEqual({ lab: 'clock-doubt' });
    await confirmVaultClock(site.vault);
    expect(troubles(await site.visit({}, pouch))).toEqual({ lab: null });
    expect(site.states('lab')).toEqual(['Key 1 active', 'Key 2 published']);
  });
});
