/** The files of a vault on disk, and how several of them change as one. */
import { join } from 'node:path';
import * as z from 'zod';
import { KeyriteError } from '../../shared/errors';
import { FORMAT_VERSION, formatJson, parseVersioned } from '../../shared/json';
import { LIMITS } from '../../shared/limits';
import { decodeText, quote } from '../../shared/text';
import { checksumOf } from '../storage/checksum';
import { type FileLayer, PRIVATE_FILE, PRIVATE_FOLDER } from '../storage/file-layer';
import { asOnlyWriter, ensureFolder, readIfPresent, replaceFile } from '../storage/safe-write';

export const VAULT_FILE = 'vault.age';
/** `vault.age` as it was before the last save, as it last was in format version 1, and as a repair found it. */
export const KEPT_FILES = {
  previous: 'vault-previous.age',
  version1: 'vault-v1.age',
  damaged: 'vault-damaged.age',
} as const;
export const UNLOCK_FILES = [
  'passphrase.age',
  'custodians.age',
  'custodians-secret.age',
  'hardware.age',
  'unlock.json',
] as const;
export type UnlockFiles = Partial<Record<(typeof UNLOCK_FILES)[number], Uint8Array>>;

export interface VaultFiles {
  vault: Uint8Array;
  unlock: UnlockFiles;
}

export interface Generation {
  vault: Uint8Array;
  /** Given when they change too. */
  unlock?: UnlockFiles | undefined;
  /** What to keep the replaced `vault.age` as. With `nothing`, the files kept earlier are removed as well. */
  keep: (keyof typeof KEPT_FILES)[] | 'nothing';
}

/**
 * New unlock files wait as `NAME.next`, and this marker names the `vault.age` that they belong to. The rename of
 * `vault.age` is the one step that switches: before it the old files are the true ones, after it the waiting ones.
 */
const MARKER = 'rekey.json';
const markerSchema = z.object({
  type: z.literal('keyrite-rekey'),
  version: z.literal(FORMAT_VERSION),
  vault: z.string(),
  files: z.array(z.enum(UNLOCK_FILES)),
});
type Marker = z.infer<typeof markerSchema>;

export class VaultFolder {
  constructor(
    private readonly files: FileLayer,
    readonly path: string,
  ) {}

  private at(name: string): string {
    return join(this.path, name);
  }

  private readSmall(name: string): Promise<Uint8Array | undefined> {
    return readIfPresent(this.files, this.at(name), LIMITS.inputBytes);
  }

  /** Empty when it is gone, and a repair could bring the previous one back. */
  private async readVault(): Promise<Uint8Array> {
    const bytes = await readIfPresent(this.files, this.at(VAULT_FILE), LIMITS.vaultBytes);
    if (bytes) return bytes;
    if (await this.has(KEPT_FILES.previous)) return new Uint8Array();
    throw new KeyriteError(
      'vault-missing',
      `There is no vault in ${quote(this.path, 400)}: it has no ${VAULT_FILE}. Check the folder, create a vault, or restore a backup.`,
    );
  }

  async has(name: string): Promise<boolean> {
    return (await this.files.stat(this.at(name))) !== undefined;
  }

  readPrevious(): Promise<Uint8Array | undefined> {
    return readIfPresent(this.files, this.at(KEPT_FILES.previous), LIMITS.vaultBytes);
  }

  private async readMarker(): Promise<Marker | undefined> {
    const bytes = await this.readSmall(MARKER);
    const advice = 'A change of the ways in was cut short. Copy the folder, then follow the recovery guide.';
    return (
      bytes &&
      parseVersioned(markerSchema, decodeText(bytes), { what: MARKER, code: 'vault-damaged', advice })
    );
  }

  /** Writes nothing, so a vault opens from a read-only disk even after a crash. */
  async read(): Promise<VaultFiles & { unsettled: boolean }> {
    const vault = await this.readVault();
    const marker = await this.readMarker();
    const switched = marker && marker.vault === checksumOf(vault) ? marker : undefined;
    const unlock: UnlockFiles = {};
    for (const name of switched?.files ?? UNLOCK_FILES) {
      const bytes = (switched && (await this.readSmall(`${name}.next`))) ?? (await this.readSmall(name));
      if (bytes) unlock[name] = bytes;
    }
    return { vault, unlock, unsettled: marker !== undefined };
  }

  /** Finishes a switch that has happened, or undoes one that has not. */
  private async settle(vault: Uint8Array | undefined): Promise<void> {
    const names = await this.files.list(this.path);
    const marker = names.includes(MARKER) ? await this.readMarker() : undefined;
    const waiting = UNLOCK_FILES.filter((name) => names.includes(`${name}.next`));
    const switched = marker && vault && marker.vault === checksumOf(vault);
    if (switched) {
      // The switch must be durable before the old way in is given up.
      await this.files.sync(this.path);
      for (const name of UNLOCK_FILES) {
        if (!marker.files.includes(name)) await this.files.remove(this.at(name));
        else if (waiting.includes(name)) await this.files.rename(this.at(`${name}.next`), this.at(name));
      }
      await this.files.sync(this.path);
    }
    if (marker) {
      await this.files.remove(this.at(MARKER));
      await this.files.sync(this.path);
    }
    for (const name of switched ? [] : waiting) await this.files.remove(this.at(`${name}.next`));
  }

  private async switchTo({ vault, unlock }: VaultFiles): Promise<void> {
    const files = UNLOCK_FILES.filter((name) => unlock[name]);
    for (const name of files)
      await replaceFile(this.files, this.at(`${name}.next`), unlock[name] ?? '', PRIVATE_FILE);
    const marker: Marker = {
      type: 'keyrite-rekey',
      version: FORMAT_VERSION,
      vault: checksumOf(vault),
      files,
    };
    await replaceFile(this.files, this.at(MARKER), formatJson(marker), PRIVATE_FILE);
    await replaceFile(this.files, this.at(VAULT_FILE), vault, PRIVATE_FILE);
    await this.settle(vault);
  }

  async checkVacant(): Promise<void> {
    for (const name of [VAULT_FILE, ...UNLOCK_FILES, ...Object.values(KEPT_FILES)]) {
      if (await this.has(name)) {
        throw new KeyriteError(
          'vault-exists',
          `${quote(this.path, 400)} already holds a vault (${name}), and Keyrite never overwrites one. Choose another folder.`,
        );
      }
    }
  }

  async create(contents: VaultFiles): Promise<void> {
    await ensureFolder(this.files, this.path, PRIVATE_FOLDER);
    if ((await this.files.list(this.path)).length === 0)
      await this.files.makeFolder(this.path, PRIVATE_FOLDER);
    await asOnlyWriter(this.files, this.path, async () => {
      await this.checkVacant();
      await this.settle(undefined);
      await this.switchTo(contents);
    });
  }

  /** Done before `vault.age` is replaced, so that no crash leaves a kept file which should have gone. */
  private async keep(before: Uint8Array, keep: Generation['keep']): Promise<void> {
    if (keep !== 'nothing') {
      for (const kind of before.length > 0 ? keep : [])
        await replaceFile(this.files, this.at(KEPT_FILES[kind]), before, PRIVATE_FILE);
      return;
    }
    for (const name of Object.values(KEPT_FILES)) await this.files.remove(this.at(name));
    await this.files.sync(this.path);
  }

  /** Replaces `vault.age`, and with it the unlock files if they are given, unless it is no longer `before`. */
  save(before: Uint8Array, next?: Generation): Promise<void> {
    return asOnlyWriter(this.files, this.path, async () => {
      if (Buffer.compare(await this.readVault(), before) !== 0) {
        throw new KeyriteError(
          'vault-changed',
          'Another program changed the vault after it was opened here, so this change was not saved. Check what it did, then try again.',
        );
      }
      await this.settle(before);
      if (next) await this.keep(before, next.keep);
      if (next?.unlock) await this.switchTo({ vault: next.vault, unlock: next.unlock });
      else if (next) await replaceFile(this.files, this.at(VAULT_FILE), next.vault, PRIVATE_FILE);
    });
  }
}
