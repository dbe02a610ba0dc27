import { describe, expect, test, vi } from 'vitest';
import { watchSets } from '../../electron/courier/watch';
import { ensureFolder } from '../../electron/storage/safe-write';
import { Vault } from '../../electron/vault/vault';
import { editSet, renameSet, setPrefixes } from '../../electron/workstation/sets';
import { lastVisit } from '../../electron/workstation/visit/finish';
import { scriptOf } from '../../shared/visit/ending';
import { describeWhen } from '../../shared/wording';
import { adopted, createSite, FIRST_VISIT } from '../support/visits';
import { BY_PASSPHRASE } from '../support/world';

describe('a visit', () => {
  test('adopts three sets on two hosts, and rotates them twice with no second visit for receipts', async () => {
    const site = await createSite();
    const hosts = [site.host('one'), site.host('two')];
    const homes = { a: hosts[0], b: hosts[0], c: hosts[1] };
    for (const [set, host] of Object.entries(homes)) await host.offer(set, [`/${set}`]);

    const first = await site.round(hosts, FIRST_VISIT);
    expect(first.sets.map(({ name, adopts, trouble }) => [name, adopts, trouble])).toEqual(
      ['a', 'b', 'c'].map((name) => [name, true, null]),
    );
    expect(first.errands.map(({ machine, name }) => name ?? machine)).toEqual([
      'courier',
      'one',
      'two',
      'courier',
    ]);
    expect(first.next.at.slice(0, 10)).toBe('2027-08-28');

    site.machine.wait('10d');
    expect(site.view('a').next).toMatchObject({ title: 'Make the next visit', due: first.next.at });

    for (const states of [
      ['Key 2 active', 'Key 1 retiring', 'Key 3 new'],
      ['Key 3 active', 'Key 2 retiring', 'Key 4 new', 'Key 1 retired'],
    ]) {
      site.machine.wait('170d');
      await site.round(hosts);
      for (const [set, host] of Object.entries(homes)) {
        const kids = site
          .view(set)
          .keys.slice(0, 3)
          .map(({ kid }) => kid);
        expect(site.states(set)).toEqual(states);
        expect(site.live(`/${set}`)).toEqual(kids);
        expect(await host.keys(set)).toEqual(kids);
      }
    }
    expect(site.vault.state.journal.filter(({ override }) => override)).toEqual([]);
  });

  test('is not asked for before the lead time has passed, even if keys live only a week', async () => {
    const site = await createSite();
    const host = site.host('one');
    await host.offer('lab', ['/lab']);
    await site.round([host], { ...FIRST_VISIT, policy: { keyLife: '7d' } });
    const when = () => describeWhen(site.view('lab').next, site.machine.time);
    expect(when()).toMatch(/^from 2027-03-03 /);
    site.machine.wait('49h');
    expect(when()).toBe('now');
    await site.round([host]);
    expect(site.states('lab')[0]).toBe('Key 2 active');
  });

  test('writes the vault once, and nothing while it is only planned', async () => {
    const { site, machine } = await adopted();
    machine.wait('170d');
    const pouch = await site.collect();
    const rename = vi.spyOn(machine.files, 'rename');
    const before = site.vault.state;
    const { plan } = await site.prepare(pouch);
    expect([plan.signs, site.vault.state === before, rename.mock.calls.length]).toEqual([true, true, 0]);
    await site.visit({}, pouch);
    expect(rename.mock.calls.filter(([, to]) => to.endsWith('/vault.age'))).toHaveLength(1);
  });

  test('signs nothing that would change nothing, and rotates early only when the set is named', async () => {
    const { site, host, machine } = await adopted();
    machine.wait('3d');
    const pouch = await site.collect();
    expect((await site.prepare(pouch)).plan).toMatchObject({
      signs: false,
      sets: [{ steps: [], review: null, hosts: [] }],
    });
    expect((await site.visit({}, pouch)).errands).toEqual([]);
    expect(scriptOf(site.vault.state.sets, machine.time).sets[0].steps).toEqual([]);

    const ending = await site.visit({ rotate: ['lab'] }, pouch);
    await site.submit(ending);
    await host.install(ending);
    expect(site.states('lab')).toEqual(['Key 2 active', 'Key 1 retiring', 'Key 3 new']);
    expect((await host.keys('lab'))[0]).toBe(site.view('lab').activeKid);
  });

  test('writes the same pouch again after a restart, and signs nothing twice', async () => {
    const { site, machine } = await adopted();
    machine.wait('170d');
    const pouch = await site.collect();
    const first = await site.visit({}, pouch);
    site.vault = await Vault.open(machine, '/vault', BY_PASSPHRASE);
    const { state } = site.vault;
    expect((await site.visit({ rotate: ['lab'] }, pouch)).pouch).toEqual(first.pouch);
    expect(lastVisit(site.vault)).toMatchObject({ pouch: first.pouch, outdated: null });
    expect(site.vault.state).toBe(state);
  });

  test('makes up for an outgoing pouch that was lost, even the first', async () => {
    const site = await createSite();
    const host = site.host('one');
    await host.offer('lab', ['/lab']);
    await site.visit(FIRST_VISIT);
    const { sets } = await site.round([host]);
    expect(sets).toMatchObject([{ adopts: false, trouble: null, hosts: ['one'] }]);
    expect(await host.keys('lab')).toEqual(site.live('/lab'));
    expect(site.live('/lab')).toHaveLength(2);
  });

  test('activates nothing while no receipt shows that the origin has the successor', async () => {
    const { site, host, machine } = await adopted();
    site.waiting.length = 0;
    machine.wait('170d');
    const { sets } = await site.round([host]);
    expect(sets[0]).toMatchObject({ hosts: ['one'], waits: [expect.stringContaining('No receipt shows')] });
    expect(site.states('lab')).toEqual(['Key 1 active', 'Key 2 published']);
  });

  test("takes a host's receipts by themselves, and plans nothing from them", async () => {
    const { site } = await adopted();
    const { sets, errands } = await site.visit({}, site.waiting[0]);
    expect([sets, errands]).toMatchObject([[{ trouble: null, steps: [] }], []]);
    expect(site.view('lab').hosts[0].standing).toBe('current');
  });

  test('sees no drift when an origin pushes the same keys in its own spelling', async () => {
    const { site, host } = await adopted();
    const namespace = site.registry.namespaces.get('/lab');
    namespace.keys = namespace.keys.map(({ use, ...jwk }) => jwk);
    expect((await watchSets(site.courier)).sets[0].findings).toEqual([]);
    expect((await site.round([host])).sets).toMatchObject([{ warnings: [], review: null }]);
  });

  test('restarts a wait that a gap seen by watch undermines', async () => {
    const { site, host, machine } = await adopted();
    const namespace = site.registry.namespaces.get('/lab');
    const { keys } = namespace;
    machine.wait('169d');
    namespace.keys = keys.slice(0, 1);
    await watchSets(site.courier);
    machine.wait('1h');
    namespace.keys = keys;
    await watchSets(site.courier);
    machine.wait('1d');
    await site.round([host]);
    expect(site.states('lab')).toEqual(['Key 1 active', 'Key 2 published']);
    machine.wait('1d');
    await site.round([host]);
    expect(site.states('lab')[0]).toBe('Key 2 active');
  });

  test('starts a new issuer from an empty folder, and says that the folder was empty', async () => {
    const site = await createSite();
    const host = site.host('one');
    await ensureFolder(site.machine.files, host.folder('lab'), { mode: 0o750 });
    const target = { registry: site.registry.url, prefixes: ['/new'] };
    await host.report('lab', { profile: 'pelican', target, folder: host.folder('lab') });
    const { sets } = await site.round([host], FIRST_VISIT);
    expect(sets[0].warnings.join(' ')).toMatch(/has no key in.*\/new is not registered/);
    expect(site.states('lab')).toEqual(['Key 1 active', 'Key 2 new']);
    expect(await host.keys('lab')).toEqual(site.live('/new'));
  });

  test('follows a set that was renamed, and carries a new card for one whose prefixes changed', async () => {
    const { site, host, machine } = await adopted();
    await renameSet(site.vault, 'lab', 'physics');
    await setPrefixes(site.vault, 'physics', ['/lab, /more']);
    expect((await editSet(site.vault, 'physics', { registry: site.registry.url })).summary).toContain(
      'already',
    );
    machine.wait('1d');
    expect((await site.round([host])).sets).toMatchObject([
      { name: 'physics', trouble: { code: 'card-outdated' } },
    ]);
    expect((await site.round([host])).sets).toMatchObject([{ name: 'physics', trouble: null }]);
    expect(site.live('/more')).toEqual(site.live('/lab'));
  });
});
