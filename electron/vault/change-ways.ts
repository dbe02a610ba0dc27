/** Changing how an open vault is unlocked. */
import { KeyriteError } from '../../shared/errors';
import type { Done } from '../../shared/results';
import { KEYCHAIN_ONLY_WARNING, OLD_BACKUPS_NOTE, type WayName } from '../../shared/vault/views';
import type { Dealing } from './custodians';
import { unwrapPassphrase, wayUnavailable } from './unlock';
import type { Vault } from './vault';
import { describeWays, keychainWay, newSecret, type WaysPlan } from './ways';

/** Asks for the passphrase in use, which is needed to wrap a new secret under it. */
export type AskPassphrase = () => Promise<string>;

export async function keptPassphrase(vault: Vault, ask: AskPassphrase): Promise<string | undefined> {
  const { passphrase: way } = vault.state.ways;
  if (!way) return undefined;
  const passphrase = await ask();
  await unwrapPassphrase(vault.machine, Buffer.from(way.file, 'base64'), passphrase);
  return passphrase;
}

/** Makes a new vault secret, so that nothing which opened the old one opens anything written from now on. */
async function rekey(vault: Vault, change: WaysPlan, ask: AskPassphrase, what: string): Promise<Done> {
  const { keychain, custodians } = vault.state.ways;
  const passphrase = 'passphrase' in change ? change.passphrase : await keptPassphrase(vault, ask);
  const next = await newSecret(vault.machine, {
    keychain: keychain !== undefined,
    custodians,
    ...change,
    passphrase,
  });
  const summary = `${what} The vault has a new secret, reached by ${describeWays(next.ways)}.`;
  await vault.changeWays(next, { action: 'vault.rekey', summary });
  const notes = [
    OLD_BACKUPS_NOTE,
    ...(next.ways.passphrase || next.ways.custodians ? [] : [KEYCHAIN_ONLY_WARNING]),
  ];
  if (keychain) {
    await vault.machine.keychain.delete(keychain.account).catch(() => {
      notes.push(
        `The keychain did not answer, so its old entry ${keychain.account} remains. It opens only older copies.`,
      );
    });
  }
  return { summary, notes };
}

export function setPassphrase(vault: Vault, passphrase: string): Promise<Done> {
  const summary = vault.state.ways.passphrase ? 'Changed the passphrase.' : 'Added a passphrase.';
  return rekey(vault, { passphrase }, async () => passphrase, summary);
}

export function setCustodians(vault: Vault, custodians: Dealing, ask: AskPassphrase): Promise<Done> {
  return rekey(
    vault,
    { custodians },
    ask,
    `Dealt shares to ${custodians.names.join(', ')}, who each confirmed theirs.`,
  );
}

export async function removeWay(vault: Vault, way: WayName, ask: AskPassphrase): Promise<Done> {
  if (!vault.state.ways[way]) throw wayUnavailable(way);
  return rekey(vault, { [way]: undefined }, ask, `Removed the ${way} as a way in.`);
}

/** Takes no way away, so the secret stays. */
export async function addKeychain(vault: Vault): Promise<Done> {
  const { secret, state } = vault.contents;
  if (
    state.ways.keychain &&
    (await vault.machine.keychain.get(state.ways.keychain.account)) === secret.identity
  ) {
    throw new KeyriteError(
      'invalid-value',
      'The OS keychain already opens this vault. There is nothing to add.',
    );
  }
  const ways = { ...state.ways, keychain: await keychainWay(vault.machine, secret) };
  const summary = 'Added the OS keychain as a way in.';
  await vault.changeWays({ secret, ways }, { action: 'vault.keychain', summary });
  return { summary, notes: ['Whoever can sign in to this account can now open the vault.'] };
}

/** Writes the unlock files again from the vault's own record of them. */
export async function repairUnlockFiles(vault: Vault): Promise<Done> {
  const files = vault.alteredFiles;
  const { secret, state } = vault.contents;
  if (files.length === 0) return { summary: 'Every file is whole.', notes: [] };
  const summary = `Rewrote ${files.join(', ')}.`;
  await vault.changeWays({ secret, ways: state.ways }, { action: 'vault.repair', summary });
  return { summary, notes: [] };
}
