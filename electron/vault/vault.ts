import { KeyriteError } from '../../shared/errors';
import type { KeySet } from '../../shared/keyset/model';
import { LIMITS, tooLarge } from '../../shared/limits';
import { encodeText } from '../../shared/text';
import type { Instant } from '../../shared/time';
import type { JournalEvent } from '../../shared/vault/journal';
import { type AgeIdentity, encryptTo } from '../keys/age';
import type { Machine } from '../machine';
import { Draft, findSet } from './draft';
import { VaultFolder, type VaultFiles } from './folder';
import { emptyState, type VaultState, type Ways } from './state';
import { alteredFiles, type Credential, decryptState, unlock, type Unlocked, unlockFilesOf } from './unlock';
import { describeWays, newSecret, type WaysPlan } from './ways';

export async function sealVault(secret: AgeIdentity, state: VaultState): Promise<VaultFiles> {
  const vault = await encryptTo(secret.recipient, encodeText(`${JSON.stringify(state)}\n`));
  if (vault.length > LIMITS.vaultBytes) throw tooLarge('The vault, with this change,', LIMITS.vaultBytes);
  return { vault, unlock: unlockFilesOf(state.ways) };
}

/** An open vault. */
export class Vault {
  private queue: Promise<unknown> = Promise.resolve();

  private constructor(
    readonly machine: Machine,
    private readonly folder: VaultFolder,
    private unlocked: Unlocked | undefined,
    private files: VaultFiles,
  ) {}

  static async create(machine: Machine, path: string, plan: WaysPlan): Promise<Vault> {
    await new VaultFolder(machine.files, path).checkVacant();
    const { secret, ways } = await newSecret(machine, plan);
    const openedBy = ways.passphrase ? 'passphrase' : ways.custodians ? 'custodians' : 'keychain';
    const opening = { openedBy, participants: ways.custodians?.members.map(({ name }) => name) } as const;
    const event = { action: 'vault.create', summary: `Created the vault, opened by ${describeWays(ways)}.` };
    return Vault.establish(machine, path, { secret, state: emptyState(ways, machine.now()), opening }, event);
  }

  /** Writes a vault into a folder that holds none. */
  static async establish(
    machine: Machine,
    path: string,
    unlocked: Unlocked,
    event: JournalEvent,
  ): Promise<Vault> {
    const draft = new Draft(unlocked.state, machine.now(), unlocked.opening);
    draft.record(event);
    const folder = new VaultFolder(machine.files, path);
    const files = await sealVault(unlocked.secret, draft.state);
    await folder.create(files);
    return new Vault(machine, folder, { ...unlocked, state: draft.state }, files);
  }

  static async open(machine: Machine, path: string, credential: Credential): Promise<Vault> {
    const folder = new VaultFolder(machine.files, path);
    const files = await folder.read();
    const vault = new Vault(machine, folder, await unlock(machine, files, credential), files);
    // Tidying after a crash can wait for the next save, if the disk is read-only now.
    if (files.unsettled) await folder.save(files.vault).catch(() => undefined);
    return vault;
  }

  get path(): string {
    return this.folder.path;
  }

  /** For the vault's own modules: it holds the secret. */
  get contents(): Unlocked {
    if (!this.unlocked) throw new KeyriteError('vault-locked', 'The vault is locked. Unlock it to go on.');
    return this.unlocked;
  }

  get state(): VaultState {
    return this.contents.state;
  }

  get alteredFiles(): string[] {
    return alteredFiles(this.state.ways, this.files.unlock);
  }

  /** Lets a change under way finish, then drops the secrets. */
  lock(): Promise<void> {
    return this.inTurn(async () => void (this.unlocked = undefined));
  }

  /** Asks a rule about one key set, as of now. */
  view<T>(name: string, rule: (set: KeySet, now: Instant) => T): T {
    return rule(findSet(this.state, name), this.machine.now());
  }

  /** A draft to read from. Nothing recorded in it is saved. */
  draft(): Draft {
    return new Draft(this.state, this.machine.now(), this.contents.opening);
  }

  /** Runs `work` on a draft and saves what it recorded. If it throws, nothing is saved. */
  change<T>(work: (draft: Draft) => T | Promise<T>): Promise<T> {
    return this.inTurn(async () => {
      const draft = this.draft();
      const result = await work(draft);
      if (draft.state !== this.state) await this.save(draft.state, this.contents.secret, false);
      return result;
    });
  }

  /** Replaces the ways in, and the secret with them, in one step. */
  changeWays(next: { secret: AgeIdentity; ways: Ways }, event: JournalEvent): Promise<void> {
    return this.inTurn(() => {
      const draft = this.draft();
      draft.record(event, { ways: next.ways });
      return this.save(draft.state, next.secret, true);
    });
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => undefined);
    return result;
  }

  private async save(state: VaultState, secret: AgeIdentity, withUnlockFiles: boolean): Promise<void> {
    const sealed = await sealVault(secret, state);
    try {
      await this.folder.save(this.files.vault, withUnlockFiles ? sealed : { vault: sealed.vault });
    } catch (error) {
      await this.reload([secret, this.contents.secret]);
      throw error;
    }
    this.files = withUnlockFiles ? sealed : { ...this.files, vault: sealed.vault };
    this.unlocked = { ...this.contents, secret, state };
  }

  /** After a failed save the disk holds the old vault, the new one or another program's. Follow it, if it opens. */
  private async reload(secrets: AgeIdentity[]): Promise<void> {
    const files = await this.folder.read().catch(() => undefined);
    for (const secret of secrets) {
      const state = files && (await decryptState(secret, files.vault).catch(() => undefined));
      if (!state) continue;
      this.files = files;
      this.unlocked = { ...this.contents, secret, state };
      return;
    }
  }
}
