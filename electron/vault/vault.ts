import { KeyriteError } from '../../shared/errors';
import type { KeySet } from '../../shared/keyset/model';
import type { Instant } from '../../shared/time';
import { Turns } from '../../shared/turns';
import type { JournalEvent } from '../../shared/vault/journal';
import type { AgeIdentity } from '../keys/age';
import type { Machine } from '../machine';
import { tokenSigners } from '../signers/token';
import { Draft, findSet } from './draft';
import { type Generation, KEPT_FILES, VAULT_FILE, VaultFolder, type VaultFiles } from './folder';
import { checkNewVault } from './new-folder';
import { isDamagedVaultFile, sealState, unsealState } from './sealing';
import { emptyState, type VaultState, type Ways } from './state';
import { alteredFiles, type Credential, unlock, type Unlocked, unlockFilesOf } from './unlock';
import { describeWays, newSecret, type WaysPlan } from './ways';

export async function sealVault(secret: AgeIdentity, state: VaultState): Promise<VaultFiles> {
  return { vault: await sealState(secret, state), unlock: unlockFilesOf(state.ways) };
}

/** An earlier generation must not outlive the secret that it is encrypted to, nor a private key that was destroyed. */
function whatToKeep(before: Unlocked, secret: AgeIdentity, { privateKeys }: VaultState): Generation['keep'] {
  const held = new Set(privateKeys.map(({ thumbprint }) => thumbprint));
  const destroys = before.state.privateKeys.some(({ thumbprint }) => !held.has(thumbprint));
  if (destroys || secret.identity !== before.secret.identity) return 'nothing';
  return before.upgraded ? ['version1', 'previous'] : ['previous'];
}

/** Says so when a vault that does not open has a previous generation to fall back to. */
async function withFallBack(folder: VaultFolder, error: unknown): Promise<unknown> {
  if (!isDamagedVaultFile(error)) return error;
  if (!(await folder.has(KEPT_FILES.previous))) return error;
  const there = await folder.has(VAULT_FILE);
  return new KeyriteError(
    there ? 'vault-damaged' : 'vault-missing',
    `${VAULT_FILE} is ${there ? 'damaged, or belongs to another vault' : 'missing'}. Nothing was changed. A repair falls back to the vault as it was before its last change. Or restore a backup into a new folder.`,
    { fallBack: true },
  );
}

function withEntry(unlocked: Unlocked, event: JournalEvent, now: Instant): Unlocked {
  const draft = new Draft(unlocked.state, now, unlocked.opening);
  draft.record(event);
  return { ...unlocked, state: draft.state, upgraded: false };
}

/** An open vault. */
export class Vault {
  private readonly turns = new Turns();

  private constructor(
    readonly machine: Machine,
    private readonly folder: VaultFolder,
    private unlocked: Unlocked | undefined,
    private files: VaultFiles,
  ) {}

  static async create(machine: Machine, path: string, plan: WaysPlan): Promise<Vault> {
    await checkNewVault(machine.files, path);
    const { secret, ways } = await newSecret(machine, plan);
    const openedBy = ways.passphrase ? 'passphrase' : ways.custodians ? 'custodians' : 'keychain';
    const opening = { openedBy, participants: ways.custodians?.members.map(({ name }) => name) } as const;
    const event = { action: 'vault.create', summary: `Created the vault, opened by ${describeWays(ways)}.` };
    const state = emptyState(ways, machine.now());
    return Vault.establish(machine, path, { secret, state, opening, upgraded: false }, event);
  }

  /** Writes a vault into a folder that holds none. */
  static async establish(
    machine: Machine,
    path: string,
    unlocked: Unlocked,
    event: JournalEvent,
  ): Promise<Vault> {
    const recorded = withEntry(unlocked, event, machine.now());
    const folder = new VaultFolder(machine.files, path);
    const files = await sealVault(recorded.secret, recorded.state);
    await folder.create(files);
    return new Vault(machine, folder, recorded, files);
  }

  static async open(machine: Machine, path: string, credential: Credential): Promise<Vault> {
    const folder = new VaultFolder(machine.files, path);
    const files = await folder.read();
    const unlocked = await unlock(machine, files, credential).catch(async (error: unknown) => {
      throw await withFallBack(folder, error);
    });
    const vault = new Vault(machine, folder, unlocked, files);
    // Tidying after a crash can wait for the next save, if the disk is read-only now.
    if (files.unsettled) await folder.save(files.vault).catch(() => undefined);
    return vault;
  }

  /** Replaces a `vault.age` that does not open, which is kept, with `unlocked` and a journal entry that says so. */
  static async replace(
    machine: Machine,
    path: string,
    found: VaultFiles,
    unlocked: Unlocked,
    event: JournalEvent,
  ): Promise<Vault> {
    const recorded = withEntry(unlocked, event, machine.now());
    const folder = new VaultFolder(machine.files, path);
    const vault = await sealState(recorded.secret, recorded.state);
    await folder.save(found.vault, { vault, keep: ['damaged'] });
    return new Vault(machine, folder, recorded, { ...found, vault });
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
    return this.turns.take(async () => void (this.unlocked = undefined));
  }

  /** Asks a rule about one key set, as of now. */
  view<T>(name: string, rule: (set: KeySet, now: Instant) => T): T {
    return rule(findSet(this.state, name), this.machine.now());
  }

  /** A draft to read from. Nothing recorded in it is saved. */
  draft(): Draft {
    const { hardware } = this.machine;
    return new Draft(
      this.state,
      this.machine.now(),
      this.contents.opening,
      hardware && tokenSigners(hardware),
    );
  }

  /** Runs `work` on a draft and saves what it recorded. If it throws, nothing is saved. */
  change<T>(work: (draft: Draft) => T | Promise<T>): Promise<T> {
    return this.turns.take(async () => {
      const draft = this.draft();
      const result = await work(draft);
      if (draft.state !== this.state) await this.save(draft.state, this.contents.secret, false);
      return result;
    });
  }

  /** Replaces the ways in, and the secret with them, in one step. */
  changeWays(
    next: { secret: AgeIdentity; ways: Ways },
    event: JournalEvent,
    more: (state: VaultState) => Partial<VaultState> = () => ({}),
  ): Promise<void> {
    return this.turns.take(() => {
      const draft = this.draft();
      draft.record(event, { ...more(draft.state), ways: next.ways });
      return this.save(draft.state, next.secret, true);
    });
  }

  private async save(state: VaultState, secret: AgeIdentity, withUnlockFiles: boolean): Promise<void> {
    const sealed = await sealVault(secret, state);
    const keep = whatToKeep(this.contents, secret, state);
    try {
      await this.folder.save(this.files.vault, {
        ...(withUnlockFiles ? sealed : { vault: sealed.vault }),
        keep,
      });
    } catch (error) {
      await this.reload([secret, this.contents.secret]);
      throw error;
    }
    this.files = withUnlockFiles ? sealed : { ...this.files, vault: sealed.vault };
    this.unlocked = { ...this.contents, secret, state, upgraded: false };
  }

  /** After a failed save the disk holds the old vault, the new one or another program's. Follow it, if it opens. */
  private async reload(secrets: AgeIdentity[]): Promise<void> {
    const files = await this.folder.read().catch(() => undefined);
    for (const secret of secrets) {
      const stored = files && (await unsealState(secret, files.vault).catch(() => undefined));
      if (!stored) continue;
      this.files = files;
      this.unlocked = { ...this.contents, ...stored, secret };
      return;
    }
  }
}
