/** A backup is one JSON file that holds a vault's encrypted files. It opens as the vault did when it was made. */
import { createHash } from 'node:crypto';
import * as z from 'zod';
import { KeyriteError } from '../../shared/errors';
import { keysInTokens } from '../../shared/hardware/views';
import { FORMAT_VERSION, formatJson } from '../../shared/json';
import { markRestored } from '../../shared/keyset/restore';
import { LIMITS } from '../../shared/limits';
import type { Done } from '../../shared/results';
import { plural } from '../../shared/text';
import { formatTime } from '../../shared/time';
import { decryptWith } from '../keys/age';
import type { Machine } from '../machine';
import { PRIVATE_FILE } from '../storage/file-layer';
import { describeInput, readInput } from '../storage/input';
import { parseLarge } from '../storage/large-json';
import { checkOutput, writeNewFile } from '../storage/safe-write';
import { keysOf, type Nearness, nearness, withBackup } from './backup-records';
import type { Draft } from './draft';
import { UNLOCK_FILES, VAULT_FILE, type VaultFiles } from './folder';
import { checkNewVault } from './new-folder';
import type { BackupRecord, Ways } from './state';
import { alteredFiles, type Credential, unlock } from './unlock';
import { sealVault, Vault } from './vault';
import { newSecret, waysWarnings } from './ways';

/** Base64 adds a third, and the unlock files a little. */
const BACKUP_BYTES = Math.ceil((LIMITS.vaultBytes * 4) / 3) + LIMITS.inputBytes;

const backupSchema = z.object({
  type: z.literal('keyrite-backup'),
  version: z.literal(FORMAT_VERSION),
  files: z.partialRecord(z.enum([VAULT_FILE, ...UNLOCK_FILES]), z.string()),
});

export interface Backup extends VaultFiles {
  /** Where it was read from. */
  path?: string;
}

export async function readBackup(machine: Machine, path: string): Promise<Backup> {
  const input = await readInput(machine.files, path, BACKUP_BYTES);
  const what = describeInput(input);
  const advice = 'It is damaged or is no Keyrite backup. Use another copy.';
  const { files } = parseLarge(backupSchema, input.bytes, {
    what,
    code: 'malformed',
    advice,
  });
  const decoded = Object.entries(files).map(([name, base64]) => {
    const bytes = Buffer.from(base64, 'base64');
    if (bytes.toString('base64') !== base64)
      throw new KeyriteError('malformed', `${what} has a bad ${name}. ${advice}`);
    return [name, bytes] as const;
  });
  const { [VAULT_FILE]: vault, ...unlockFiles } = Object.fromEntries(decoded);
  if (!vault) throw new KeyriteError('malformed', `${what} holds no ${VAULT_FILE}. ${advice}`);
  return { path, vault, unlock: unlockFiles };
}

/** A keychain dies with its machine, so a vault that has no other way in needs a passphrase for its backup. */
export function backupNeedsPassphrase({ state }: Vault): boolean {
  return !state.ways.passphrase && !state.ways.custodians && !state.ways.hardware;
}

/** Refuses a backup that could not be made, so that a longer change can ask before it begins. */
export async function checkBackup(vault: Vault, path: string, passphrase?: string): Promise<void> {
  await checkOutput(vault.machine.files, path);
  if (backupNeedsPassphrase(vault) && passphrase === undefined) {
    throw new KeyriteError(
      'way-unavailable',
      'Only the keychain opens this vault, and no backup holds that. Give the backup a passphrase.',
    );
  }
}

const portableWays = (ways: Ways): BackupRecord['opensWith'] =>
  (['passphrase', 'custodians', 'hardware'] as const).filter((way) => ways[way]);

const AGAIN = 'Write another straight to a stick or another disk.';
const WHERE: Record<Nearness, string> = {
  folder: `That is inside the vault's own folder, so it does not count as a backup. ${AGAIN}`,
  disk: `That is on the vault's own disk, and one failure would lose both. ${AGAIN}`,
  memory: `That place is in memory, and a restart empties it. ${AGAIN}`,
  apart: 'Keep it away from this machine.',
};

export interface BackedUp extends Done {
  sha256: string;
}

/** Writes a backup of the draft as it stands, and records that in it. A `passphrase` takes the place of the vault's. */
export async function backUpIn(
  draft: Draft,
  vault: Vault,
  path: string,
  passphrase?: string,
): Promise<BackedUp> {
  await checkBackup(vault, path, passphrase);
  const { machine } = vault;
  const { state } = draft;
  const { custodians, hardware } = state.ways;
  // With a secret of its own, the backup's passphrase is no way into the vault itself.
  const { secret, ways } =
    passphrase === undefined
      ? { secret: vault.contents.secret, ways: { ...state.ways, keychain: undefined } }
      : await newSecret(machine, { passphrase, custodians, hardware: hardware?.tokens });
  const held = state.privateKeys.length;
  const backup = { at: draft.now, keys: keysOf(state), opensWith: portableWays(ways) };
  const sealed = await sealVault(secret, {
    ...state,
    ways,
    backup,
    nearBackup: undefined,
    formerKeychain: undefined,
  });
  const entries = Object.entries({ [VAULT_FILE]: sealed.vault, ...sealed.unlock });
  const files = Object.fromEntries(
    entries.map(([name, bytes]) => [
      name,
      Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('base64'),
    ]),
  );
  const bytes = Buffer.from(formatJson({ type: 'keyrite-backup', version: FORMAT_VERSION, files }));
  await writeNewFile(machine.files, path, bytes, PRIVATE_FILE);

  const written = await readBackup(machine, path);
  // The reader accepted these very bytes when they were sealed, so they need only match and decrypt.
  const whole =
    Buffer.compare(written.vault, sealed.vault) === 0 && (await decryptWith(secret.identity, written.vault));
  if (!whole || alteredFiles(ways, written.unlock).length > 0)
    throw new KeyriteError(
      'disk-error',
      'The backup did not read back whole. Delete it, and use another disk.',
    );

  const near = await nearness(machine.files, vault.path, path);
  const opensWith = backup.opensWith.map((way) =>
    way === 'passphrase' && passphrase !== undefined ? 'own' : way,
  );
  const summary = `Wrote a backup of ${plural(held, 'private key')}, and verified it.`;
  // `digestOfBytes` hashes in JavaScript, which is too slow for a whole vault.
  const digest = createHash('sha256').update(bytes).digest();
  draft.record(
    { action: 'vault.backup', summary, document: digest.toString('base64url') },
    withBackup(state, { ...backup, opensWith }, near),
  );
  const notes = [`It is in ${path}. ${WHERE[near]}`];
  if (passphrase !== undefined && state.ways.passphrase)
    notes.push("It opens with the passphrase given for it, and not with the vault's.");
  notes.push(...keysInTokens(state.sets), ...waysWarnings(ways).map(({ message }) => message));
  return { summary, notes, sha256: digest.toString('hex') };
}

export function backUp(vault: Vault, path: string, passphrase?: string): Promise<BackedUp> {
  return vault.change((draft) => backUpIn(draft, vault, path, passphrase));
}

/** Restores into a folder that holds no vault. */
export async function restore(
  machine: Machine,
  backup: Backup,
  folder: string,
  credential: Credential,
): Promise<Vault> {
  await checkNewVault(machine.files, folder);
  const unlocked = await unlock(machine, backup, credential);
  const { sets, ways, clock } = unlocked.state;
  const at = unlocked.state.backup?.at ?? clock.mark;
  const summary = `Restored the vault from its backup of ${formatTime(at)}. Whatever happened after that is not in it.`;
  const record = { at, keys: keysOf(unlocked.state), opensWith: portableWays(ways) };
  const near = backup.path === undefined ? 'apart' : await nearness(machine.files, folder, backup.path);
  const now = machine.now();
  const state = {
    ...unlocked.state,
    ...withBackup({}, record, near),
    sets: sets.map((set) => markRestored(set, now)),
  };
  return Vault.establish(machine, folder, { ...unlocked, state }, { action: 'vault.restore', summary });
}
