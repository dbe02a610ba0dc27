// What format version 1 wrote, every later release must open. The fixtures are never rewritten.
// Their keys are throwaway. Everything secret is encrypted under the tests' passphrase.
import { expect, test } from 'vitest';
import { courierStatus } from '../electron/courier/submit';
import { inspect } from '../electron/documents/inspect';
import { install } from '../electron/host/install';
import { auditExport } from '../electron/journal/audit';
import { readBackup, restore } from '../electron/vault/backup';
import { Vault } from '../electron/vault/vault';
import { accept } from '../electron/workstation/accept';
import { ceremonyStage } from '../electron/workstation/sign';
import { fixturesOf } from './support/fixtures';
import { loadedKeys } from './support/key-folder';
import { BY_PASSPHRASE, input } from './support/world';

const { bytesOf, fixture, folderOf, expected, secrets, machineWith, expectWhole } = await fixturesOf('v1');

test('the vault opens by passphrase and by shares, and takes its receipts', async () => {
  const machine = await machineWith({ '/vault': folderOf('vault') });
  await expectWhole(await Vault.open(machine, '/vault', BY_PASSPHRASE));
  const vault = await Vault.open(machine, '/vault', { way: 'custodians', shares: secrets.shares.slice(1) });
  await expectWhole(vault);
  expect((await ceremonyStage(vault, 'origin')).bundle.text).toBe(bytesOf('bundle.json').toString());
  for (const name of ['receipt.json', 'install-receipt.json'])
    expect((await accept(vault, fixture(name))).set).toBe('origin');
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
  expect(
    (await auditExport(fixture('journal.json'), fixture('card.json'), [fixture('bundle.json')])).faults,
  ).toEqual([]);
});

test("the delivery installs over its host's record, and the courier still has its open challenge", async () => {
  const machine = await machineWith({
    '/host': {
      '.keyrite-install.json': bytesOf('install-record.json'),
      'courier.json': secrets.courier,
    },
  });
  const inputs = {
    delivery: fixture('delivery.age'),
    card: fixture('card.json'),
    identity: input(secrets.identity),
  };
  const { signer } = await install(machine, { ...inputs, folder: '/host', stateFolder: '/state' });
  expect(expected.keys.origin).toContain(`${signer} ES384 active`);
  expect((await loadedKeys(machine.files, '/host'))[0]).toBe(signer);
  const [{ openChallenges }] = (await courierStatus({ machine, stateFolder: '/host' })).sets;
  expect(`challenge: ${openChallenges[0].checkWords.join(' ')}`).toBe(expected.documents['challenge.json']);
});
