import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fetchChallenge } from '../../electron/courier/challenge';
import { submitBundle } from '../../electron/courier/submit';
import { storedInput } from '../../electron/documents/signed';
import { auditVault, exportJournal } from '../../electron/journal/audit';
import { ceremonyRecord } from '../../electron/journal/record';
import { newIdentity } from '../../electron/keys/age';
import { thisMachine } from '../../electron/machine';
import { EmbeddedRegistry } from '../../electron/rehearsal/registry';
import { backUp } from '../../electron/vault/backup';
import { Vault } from '../../electron/vault/vault';
import { accept } from '../../electron/workstation/accept';
import { deliver } from '../../electron/workstation/deliver';
import { activateKey, labelKey } from '../../electron/workstation/keys';
import { makeKey } from '../../electron/workstation/new-key';
import { makeCard } from '../../electron/workstation/sets';
import { ceremonyStage, signBundle } from '../../electron/workstation/sign';
import { statusOf } from '../../electron/workstation/status';
import { viewSet } from '../../shared/keyset/views';
import { searchJournal } from '../../shared/vault/journal';
import { inScratchFolder, median, pairedRatio, timed } from './measure';
import { PASSPHRASE, sizedVault } from './sized-vault';

const ROUNDS = 9;

const carry = ({ text }) => storedInput(text, 'document');

/** Buffers are freed a little after a collection, so it waits between them. */
async function heldBytes() {
  for (let round = 0; round < 3; round++) await sleep(50, globalThis.gc());
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** MiB that each further open copy holds. */
async function memoryOfEach(open) {
  const copies = [];
  const before = await heldBytes();
  while (copies.length < 5) copies.push(await open());
  return ((await heldBytes()) - before) / copies.length / 2 ** 20;
}

/** A vault on the real disk. Each `round` times a ceremony and the other operations on one of its sets. */
async function prepare(folder, scale, registry) {
  const { path } = await sizedVault(join(folder, 'vault'), scale, registry.url);
  const open = () => Vault.open(thisMachine, path, { way: 'passphrase', passphrase: PASSPHRASE });
  const vault = await open();
  const memory = await memoryOfEach(open);

  const courier = { machine: thisMachine, stateFolder: join(folder, 'courier') };
  const { recipient } = await newIdentity();
  const times = {};
  async function step(name, work) {
    let result;
    (times[name] ??= []).push(await timed(async () => (result = await work())));
    return result;
  }
  async function round(index) {
    const { name } = vault.state.sets[index];
    const { kid } = await step('make a key', () => makeKey(vault, name, {}));
    await step('label a key', () => labelKey(vault, name, kid, 'A label'));
    const { challenge } = await fetchChallenge(courier, carry(await makeCard(vault, name)), { direct: true });
    await step('accept a challenge', () => accept(vault, carry(challenge), true));
    const { review } = await step('review', () => ceremonyStage(vault, name));
    const bundle = await step('sign', () => signBundle(vault, name, review.id, null));
    const { receipt } = await submitBundle(courier, carry(bundle), { direct: true });
    await step('accept a receipt', () => accept(vault, carry(receipt)));
    await step('activate', () => activateKey(vault, name, kid));
    await step('deliver', () => deliver(vault, name, { to: recipient }));
    await step('status', () => [statusOf(vault), vault.view(name, viewSet)]);
    await step('search the journal', () => searchJournal(vault.state.journal, kid));
    await step('verify the journal', () => auditVault(vault));
    await step('export the journal', () => exportJournal(vault, name));
    await step('ceremony record', () => ceremonyRecord(vault, name));
    await step('back up', () => backUp(vault, join(folder, `backup-${name}`)));
  }
  return { memory, times, round };
}

/** The vaults take turns, so that a change in the machine's speed falls on all alike. */
async function measure(folder, scales) {
  const registry = new EmbeddedRegistry();
  const stop = await registry.listen();
  const vaults = [];
  for (const scale of scales) vaults.push(await prepare(join(folder, `scale-${scale}`), scale, registry));
  for (let index = 0; index < ROUNDS; index++) for (const { round } of vaults) await round(index);
  stop();
  return vaults;
}

export async function run() {
  // Beside the large vault, the usual one would pay for collecting its garbage, so its own time is taken alone.
  const [alone] = await inScratchFolder((folder) => measure(folder, [1]));
  const [usual, large] = await inScratchFolder((folder) => measure(folder, [1, 10]));
  const describe = (size, unit, growth) =>
    `${size.toFixed(1)} ${unit}; ${growth.toFixed(1)}× at ten times the size`;
  return [
    ...Object.keys(alone.times).map((name) => {
      const [time, growth] = [median(alone.times[name]), pairedRatio(large.times[name], usual.times[name])];
      return {
        name,
        value: describe(time, 'ms', growth),
        target: 'at most 100 ms; 10×',
        met: time <= 100 && growth <= 10,
      };
    }),
    {
      name: 'heap of the open vault alone',
      value: describe(usual.memory, 'MiB', large.memory / usual.memory),
    },
  ];
}
