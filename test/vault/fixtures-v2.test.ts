// What format version 2 wrote, every later release must open. The fixtures are never rewritten.
// Their keys are throwaway. Everything secret is encrypted under the tests' passphrase.
//
// One visit adopted "origin", a Pelican set on the hosts "one" and "two", and "login", which "one" publishes itself.
// A second visit rotated both, after login's authority key was replaced. Its pouch has not been submitted or installed.
import { createECDH } from 'node:crypto';
import { expect, test } from 'vitest';
import { courierStatus } from '../../electron/courier/status';
import { inspect } from '../../electron/documents/inspect';
import { readPouch } from '../../electron/documents/pouch';
import { decryptTagged } from '../../electron/hardware/tag-stanza';
import { install } from '../../electron/host/install';
import { installPouch } from '../../electron/host/install-pouch';
import { auditExport } from '../../electron/journal/audit';
import { passphraseCipher } from '../../electron/keys/age';
import { readInput } from '../../electron/storage/input';
import { readBackup, restore } from '../../electron/vault/backup';
import { Vault } from '../../electron/vault/vault';
import { accept } from '../../electron/workstation/accept';
import { finishVisit, lastVisit } from '../../electron/workstation/visit/finish';
import { prepareVisit } from '../../electron/workstation/visit/prepare';
import { fixturesOf } from '../support/fixtures';
import { loadedKeys } from '../support/key-folder';
import { BY_PASSPHRASE, carry, PASSPHRASE, payloadOf, testMachine } from '../support/world';

const { bytesOf, fixture, folderOf, expected, secrets, machineWith, expectWhole } = await fixturesOf('v2');
const signerOf = (set) => expected.keys[set].find((key) => key.endsWith(' active')).split(' ')[0];

const HOST = { '/one/state': folderOf('host'), '/one': secrets.host };

test('the vault opens by passphrase and by shares, and writes its last pouch again', async () => {
  const machine = await machineWith({ '/vault': folderOf('vault') });
  await expectWhole(
    await Vault.open(machine, '/vault', { way: 'custodians', shares: secrets.shares.slice(1) }),
  );
  const vault = await Vault.open(machine, '/vault', BY_PASSPHRASE);
  await expectWhole(vault);
  expect(lastVisit(vault)).toMatchObject({
    outdated: null,
    pouch: { text: bytesOf('pouch-out.json').toString() },
  });
  expect((await prepareVisit(vault, fixture('pouch-in.json'), {})).plan.again).toBe(true);
});

test("a token's key gives the vault secret, with the proof that the vault holds", async () => {
  const vault = await Vault.open(await machineWith({ '/vault': folderOf('vault') }), '/vault', BY_PASSPHRASE);
  const [{ recipient, proof }] = vault.state.ways.hardware.tokens;
  const token = createECDH('prime256v1');
  token.setPrivateKey(secrets.tokenKey.d, 'base64url');
  const opened = await decryptTagged(recipient, bytesOf('vault/hardware.age'), async (point) =>
    token.computeSecret(point),
  );
  const secret = await passphraseCipher().unwrap(bytesOf('vault/passphrase.age'), PASSPHRASE);
  expect(Buffer.from(opened).toString()).toBe(`# proof: ${proof}\n${secret.text}`);
});

test('the backup restores', async () => {
  const machine = await machineWith({ '/stick': { backup: bytesOf('backup.json') } });
  await expectWhole(
    await restore(machine, await readBackup(machine, '/stick/backup'), '/vault', BY_PASSPHRASE),
  );
});

test('each document has its check words, and the journal export verifies', async () => {
  for (const [name, words] of Object.entries(expected.documents)) {
    const { kind, checkWords } = await inspect(fixture(name));
    expect(`${kind}: ${checkWords.join(' ')}`).toBe(words);
  }
  for (const kind of ['card', 'challenge', 'receipt', 'report', 'outlook'])
    expect(payloadOf({ text: bytesOf(`${kind}.json`) })).toMatchObject({
      type: `keyrite-${kind}`,
      version: 2,
    });
  expect((await auditExport(fixture('journal.json'), fixture('card.json'), [])).faults).toEqual([]);
});

test("a new vault adopts both sets from the first pouch, with their hosts' private keys", async () => {
  const machine = testMachine();
  machine.time = payloadOf({ text: bytesOf('challenge.json') }).at;
  const vault = await Vault.create(machine, '/vault', { passphrase: PASSPHRASE });
  const answers = { pinCourier: true, keyPassphrases: [secrets.oneTimePassphrase] };
  const prepared = await prepareVisit(vault, fixture('pouch-adoption.json'), answers);
  await finishVisit(vault, prepared, prepared.plan.id);
  const imported = vault.state.sets.flatMap(({ name, keys }) =>
    keys.filter(({ origin }) => origin === 'imported').map(({ privateHalf }) => `${name} ${privateHalf}`),
  );
  expect(imported.sort()).toEqual(['login held', 'origin held', 'origin held']);
});

test('the host installs the pouch from what it remembers, and the vault takes its receipts', async () => {
  const machine = await machineWith({ ...HOST, '/vault': folderOf('vault') });
  const { receipts } = await installPouch(machine, {
    stateFolder: '/one/state',
    pouch: fixture('pouch-out.json'),
  });
  expect((await loadedKeys(machine.files, '/one/origin/issuer-keys'))[0]).toBe(signerOf('origin'));
  const { bytes } = await readInput(machine.files, '/one/login/private-jwks.json');
  expect(JSON.parse(Buffer.from(bytes)).keys[0].kid).toBe(signerOf('login'));

  const vault = await Vault.open(machine, '/vault', BY_PASSPHRASE);
  const accepted = [];
  for (const item of (await readPouch(carry(receipts), 'in')).items)
    accepted.push((await accept(vault, item.input)).set);
  expect(accepted.sort()).toEqual(['login', 'origin']);
});

test('the delivery installs alone, under a card that hands over to a new authority key', async () => {
  const machine = await machineWith(HOST);
  const { signer } = await install(machine, {
    delivery: fixture('delivery.age'),
    card: fixture('card.json'),
    identity: await readInput(machine.files, '/one/state/host-identity.txt'),
    folder: '/one/login',
    stateFolder: '/one/state',
  });
  expect(signer).toBe(signerOf('login'));
});

test('the courier still has the challenges and receipts that it put in the pouch', async () => {
  expect(JSON.parse(secrets.courier).version).toBe(2);
  const machine = await machineWith({ '/courier': { 'courier.json': secrets.courier } });
  const { sets, kept } = await courierStatus({ machine, stateFolder: '/courier' });
  expect(kept.map(({ kind, set }) => `${set} ${kind}`).sort()).toEqual([
    'login receipt',
    ...Array(3).fill('origin receipt'),
  ]);
  const { items } = await readPouch(fixture('pouch-in.json'), 'in');
  const carried = await Promise.all(items.map((item) => inspect(item.input)));
  for (const { name, openChallenges } of sets) {
    const { checkWords } = carried.find(({ kind, set }) => kind === 'challenge' && set === name);
    expect(openChallenges).toContainEqual(expect.objectContaining({ checkWords }));
  }
  expect(sets.map(({ name, lastWatch }) => `${name} ${lastWatch.standing}`).sort()).toEqual([
    'login ok',
    'origin ok',
  ]);
});
