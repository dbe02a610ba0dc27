/** A backup is one JSON file that holds a vault's encrypted files. It opens as the vault did when it was made. */
import { createHash } from 'node:crypto';
import * as z from 'zod';
import { KeyriteError } from '../../shared/errors';
import { FORMAT_VERSION, formatJson, parseVersioned } from '../../shared/json';
import { markRestored } from '../../shared/keyset/corrections';
import { LIMITS } from '../../shared/limits';
import type { Done } from '../../shared/results';
import { decodeText, plural } from '../../shared/text';
import { formatTime } from '../../shared/time';
import type { Machine } from '../machine';
import { PRIVATE_FILE } from '../storage/file-layer';
import { describeInput, readInput } from '../storage/input';
import { checkOutput, writeNewFile } from '../storage/safe-write';
import { UNLOCK_FILES, VAULT_FILE, VaultFolder, type VaultFiles } from './folder';
import { alteredFiles, type Credential, decryptState, unlock } from './unlock';
import { sealVault, Vault } from './vault';
import { passphraseWay } from './ways';

/** Base64 adds a third, and the unlock files a little. */
const BACKUP_BYTES = Math.ceil((LIMITS.vaultBytes * 4) / 3) + LIMITS.inputBytes;

const backupSchema = z.object({
  type: z.literal('keyrite-backup'),
  version: z.literal(FORMAT_VERSION),
  files: z.partialRecord(z.enum([VAULT_FILE, ...UNLOCK_FILES]), z.string()),
});

export async function readBackup(machine: Machine, path: string): Promise<VaultFiles> {
  const input = await readInput(machine.files, path, BACKUP_BYTES);
  const what = describeInput(input);
  const advice = 'It is damaged or is no Keyrite backup. Use another copy.';
  const { files } = parseVersioned(backupSchema, decodeText(input.bytes), {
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
  return { vault, unlock: unlockFiles };
}

/** A keychain dies with its machine, so a vault that has no other way in needs a passphrase for its backup. */
export function backupNeedsPassphrase({ state }: Vault): boolean {
  return !state.ways.passphrase && !state.ways.custodians;
}

export async function backUp(
  vault: Vault,
  path: string,
  passphrase?: string,
): Promise<Done & { sha256: string }> {
  const { machine } = vault;
  await checkOutput(machine.files, path);
  if (backupNeedsPassphrase(vault) && passphrase === undefined) {
    throw new KeyriteError(
      'way-unavailable',
      'Only the keychain opens this vault, and no backup holds that. Give the backup a passphrase.',
    );
  }
  return vault.change(async (draft) => {
    const { secret } = vault.contents;
    const ways = { ...draft.state.ways, keychain: undefined };
    if (passphrase !== undefined && backupNeedsPassphrase(vault))
      ways.passphrase = await passphraseWay(machine, secret, passphrase);
    const keys = draft.state.privateKeys.map(({ thumbprint }) => thumbprint);
    const backup = { at: draft.now, keys };
    const sealed = await sealVault(secret, { ...draft.state, ways, backup });
    const entries = Object.entries({ [VAULT_FILE]: sealed.vault, ...sealed.unlock });
    const files = Object.fromEntries(
      entries.map(([name, bytes]) => [name, Buffer.from(bytes).toString('base64')]),
    );
    const bytes = Buffer.from(formatJson({ type: 'keyrite-backup', version: FORMAT_VERSION, files }));
    await writeNewFile(machine.files, path, bytes, PRIVATE_FILE);

    const written = await readBackup(machine, path);
    const restored = await decryptState(secret, written.vault);
    if (
      restored.privateKeys.length !== keys.length ||
      alteredFiles(restored.ways, written.unlock).length > 0
    ) {
      throw new KeyriteError(
        'disk-error',
        'The backup did not read back whole. Delete it, and use another disk.',
      );
    }
    const summary = `Wrote a backup of ${plural(keys.length, 'private key')}, and verified it.`;
    // `digestOfBytes` hashes in JavaScript, which is too slow for a whole vault.
    const digest = createHash('sha256').update(bytes).digest();
    draft.record({ action: 'vault.backup', summary, document: digest.toString('base64url') }, { backup });
    const notes = [`It is in ${path}. Keep it away from this machine.`];
    return { summary, notes, sha256: digest.toString('hex') };
  });
}

/** Restores into a folder that holds no vault. */
export async function restore(
  machine: Machine,
  files: VaultFiles,
  folder: string,
  credential: Credential,
): Promise<Vault> {
  await new VaultFolder(machine.files, folder).checkVacant();
  const unlocked = await unlock(machine, files, credential);
  const made = formatTime(unlocked.state.backup?.at ?? unlocked.state.clock.mark);
  const summary = `Restored the vault from its backup of ${made}. Whatever happened after that is not in it.`;
  const now = machine.now();
  const state = { ...unlocked.state, sets: unlocked.state.sets.map((set) => markRestored(set, now)) };
  return Vault.establish(machine, folder, { ...unlocked, state }, { action: 'vault.restore', summary });
}
