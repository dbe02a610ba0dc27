// Three key sets on two origins, a courier and a workstation: four windows, and whatever carries documents between them.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createLocalJWKSet, jwtVerify } from 'jose';
import { generateKey, pkcs8Pem } from '../../electron/keys/key-pairs';
import { PracticeOrigin } from '../../electron/rehearsal/origin';
import { disk } from '../../electron/storage/disk';
import { keyMaterial, thumbprintOf } from '../../shared/jwk';
import { expect } from './app';
import { setClockAhead, startCounting } from './counting';

/** Both origins serve /atlas, each with a key of its own. */
const HOSTS = { 'origin-a': ['atlas', 'cms'], 'origin-b': ['atlas', 'ligo'] };
export const SETS = ['atlas', 'cms', 'ligo'];

/** `transport.take(from, kind)` gives a parcel, and `transport.give(to, what, parcel)` hands it in. */
export async function createFederation({ launch, folder, registry, transport, reviews = [] }) {
  const names = ['workstation', 'courier', ...Object.keys(HOSTS)];
  const [workstation, courier, ...hostApps] = await Promise.all(names.map((name) => launch(name)));
  const origins = [];
  const hosts = Object.entries(HOSTS).map(([name, sets], index) => ({ name, sets, app: hostApps[index] }));
  let [crossings, comparisons] = [0, 0];
  let receipts = [];

  /** Each of the `reviews` is of the first time that its screen is seen. */
  async function reviewOnce(app, screen) {
    if (reviews.includes(screen)) await app.review(...reviews.splice(reviews.indexOf(screen), 1));
  }

  async function startOrigin(host, set) {
    const origin = new PracticeOrigin(disk, join(folder, `${host.name}-${set}`));
    const key = await generateKey('ES256');
    mkdirSync(origin.folder);
    writeFileSync(join(origin.folder, 'issuer.pem'), pkcs8Pem(key), { mode: 0o600 });
    const others = registry.namespaces.get(`/${set}`)?.keys ?? [];
    const entry = { ...keyMaterial(key), kid: thumbprintOf(key), alg: 'ES256' };
    registry.namespaces.set(`/${set}`, { keys: [...others, entry], approved: true });
    origins.push({ set, origin });
    return origin.folder;
  }

  async function report(host, set, passphrase) {
    const { app } = host;
    await app.button('Make a report').click();
    if (passphrase) await app.field('Key set').selectOption({ label: 'Another key set…' });
    else await app.field('Name of this host').fill(host.name);
    await app.field('Name of the key set').fill(set);
    await app.field('Registry').fill(registry.url);
    await app.field('Prefixes').fill(`/${set}`);
    const keys = await startOrigin(host, set);
    await app.choose('Choose: Key folder', keys);
    await app.sees(keys);
    await app.field('Send the private keys too').check();
    if (passphrase) await app.field('Passphrase of an earlier report').fill(passphrase);
    await reviewOnce(app, 'host-report-form');
    await app.button('Make the report').click();
    await app.heading(`Report of ${set}`);
    await reviewOnce(app, 'host-report');
    const shown = app.page.getByRole('figure', { name: 'One-time passphrase' }).getByRole('listitem');
    const made = {
      host: host.name,
      set,
      passphrase: passphrase ?? (await shown.allTextContents()).join(' '),
    };
    receipts.push(await transport.take(app, 'report'));
    await app.button('Done').click();
    return made;
  }

  const federation = {
    workstation,
    courier,
    count: await startCounting(workstation),
    /** Crossings of the air gap, and comparisons of a pouch's words across it, since the last call. */
    trips: () => [{ crossings, comparisons }, ([crossings, comparisons] = [0, 0])][0],
    signers: () => Promise.all(origins.map(async ({ origin }) => thumbprintOf((await origin.keys())[0]))),
    live: (set) => registry.namespaces.get(`/${set}`).keys.map(({ kid }) => kid),

    /** Has each origin sign a token, and returns the function that checks them all against what is live then. */
    async issueTokens() {
      const expiry = new Date(Date.now() + 3_600_000);
      const tokens = await Promise.all(origins.map(({ origin }) => origin.issueToken('issuer', expiry)));
      const keysOf = (index) =>
        createLocalJWKSet({ keys: registry.namespaces.get(`/${origins[index].set}`).keys });
      return () => Promise.all(tokens.map((token, index) => jwtVerify(token, keysOf(index))));
    },

    async reportAll() {
      const reports = [];
      for (const host of hosts) {
        await host.app.goTo('Signing host');
        const first = await report(host, host.sets[0]);
        reports.push(first, await report(host, host.sets[1], first.passphrase));
      }
      await courier.goTo('Courier');
      return reports;
    },

    /** Switches the workstation off and on, on the given day. */
    async restartWorkstation(day) {
      await federation.workstation.quit();
      federation.workstation = await launch('workstation');
      federation.count = await startCounting(federation.workstation);
      for (const app of [federation.workstation, courier, ...hostApps]) await setClockAhead(app, day);
      return federation.workstation;
    },

    /** The courier collects, and its pouch crosses to the workstation. */
    async bringPouch() {
      for (const [index, parcel] of receipts.entries()) {
        await transport.give(courier, 'reports, receipts or cards', parcel);
        await courier.heading('Pouch for the workstation');
        if (index < receipts.length - 1) await courier.button('Done').click();
      }
      receipts = [];
      const words = await courier.checkWords('pouch');
      await transport.give(federation.workstation, 'the pouch', await transport.take(courier, 'pouch'));
      await courier.button('Done').click();
      expect(await federation.workstation.checkWords('pouch')).toEqual(words);
      crossings++;
      comparisons++;
    },

    async takePouch() {
      const words = await federation.workstation.checkWords('pouch');
      return { words, parcel: await transport.take(federation.workstation, 'pouch') };
    },

    async carryOut({ words, parcel }) {
      await transport.give(courier, 'pouch', parcel);
      await courier.sees(/^Submitted/);
      expect(await courier.checkWords('pouch')).toEqual(words);
      await reviewOnce(courier, 'courier-submitted');
      crossings++;
      comparisons++;
      await courier.button('Done').click();
      for (const { app } of hosts) {
        await app.button('Install a pouch').click();
        await transport.give(app, 'the pouch', parcel);
        await app.heading('Install the pouch');
        await reviewOnce(app, 'host-pouch');
        await app.button(/^Install$|trust and install/).click();
        await app.heading(/^Installed$/);
        await reviewOnce(app, 'host-pouch-installed');
        await expect(app.page.getByRole('figure', { name: /^Check words/ })).toHaveCount(0);
        receipts.push(await transport.take(app, 'receipts'));
        await app.button('Done').click();
      }
    },

    /** Answers the first visit's questions. Each host sealed both of its reports under one passphrase. */
    async vouchFor(reports) {
      const app = federation.workstation;
      await app.field('The courier shows these same six words').check();
      for (const { host, set, passphrase } of reports.filter((each) => each.set === 'atlas'))
        await app.field(`Passphrase of the report for ${set} from ${host}`).fill(passphrase);
      await app.button('Go on to the plan').click();
      // Each passphrase is tried on each report, at the full cost of scrypt.
      await app.button('Go on to the review').waitFor({ timeout: 180_000 });
    },
  };
  return federation;
}
