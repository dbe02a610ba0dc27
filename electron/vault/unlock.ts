/** From a vault's files and a credential to its secret and contents. */
import * as z from 'zod';
import { digestOf } from '../../shared/digest';
import { KeyriteError } from '../../shared/errors';
import { FORMAT_VERSION, formatJson, parseVersioned } from '../../shared/json';
import { decodeText, encodeText } from '../../shared/text';
import type { WayName, WaysView } from '../../shared/vault/views';
import { type AgeIdentity, decryptWith, findIdentity } from '../keys/age';
import type { Machine } from '../machine';
import type { FileLayer } from '../storage/file-layer';
import { UNLOCK_FILES, type UnlockFiles, VAULT_FILE, type VaultFiles, VaultFolder } from './folder';
import { keychainUnavailable } from './keychain';
import { quorumSchema, stateSchema, type VaultState, type Ways } from './state';

export type Credential =
  { way: 'passphrase'; passphrase: string } | { way: 'keychain' } | { way: 'custodians'; shares: string[] };

export interface Opening {
  openedBy: WayName;
  participants?: string[] | undefined;
}

export interface Unlocked {
  secret: AgeIdentity;
  state: VaultState;
  opening: Opening;
}

/** What is needed before the vault is open. None of it is secret, and the vault's own copy outranks it. */
const hintsSchema = z.object({
  type: z.literal('keyrite-unlock'),
  version: z.literal(FORMAT_VERSION),
  keychain: z.object({ account: z.string() }).optional(),
  custodians: quorumSchema.optional(),
});
type Hints = Partial<z.infer<typeof hintsSchema>>;

const RESTORE = 'Nothing was changed. Keep this copy, and restore a backup into a new folder.';

const damaged = (file: string): KeyriteError =>
  new KeyriteError('vault-damaged', `${file} is damaged, or belongs to another vault. ${RESTORE}`);

export function unlockFilesOf({ passphrase, keychain, custodians }: Ways): UnlockFiles {
  const hints = hintsSchema.parse({ type: 'keyrite-unlock', version: FORMAT_VERSION, keychain, custodians });
  return {
    ...(passphrase && { 'passphrase.age': Buffer.from(passphrase.file, 'base64') }),
    ...(custodians && {
      'custodians.age': Buffer.from(custodians.identityFile, 'base64'),
      'custodians-secret.age': Buffer.from(custodians.secretFile, 'base64'),
    }),
    ...((keychain ?? custodians) && { 'unlock.json': encodeText(formatJson(hints)) }),
  };
}

/** The unlock files that are not as the vault wrote them. */
export function alteredFiles(ways: Ways, found: UnlockFiles): string[] {
  const wanted = unlockFilesOf(ways);
  const none = new Uint8Array();
  return UNLOCK_FILES.filter((name) => Buffer.compare(wanted[name] ?? none, found[name] ?? none) !== 0);
}

export function hintsIn(files: UnlockFiles): Hints {
  const bytes = files['unlock.json'];
  const advice =
    "Move it aside: the passphrase and custodians' shares work without it, and a repair rewrites it.";
  return bytes
    ? parseVersioned(hintsSchema, decodeText(bytes), { what: 'unlock.json', code: 'vault-damaged', advice })
    : {};
}

/** The ways in that a locked vault offers. */
export function waysIn(files: UnlockFiles): WaysView {
  const { keychain, custodians } = hintsIn(files);
  const quorum = {
    threshold: custodians?.threshold ?? null,
    names: custodians?.members.map(({ name }) => name) ?? [],
  };
  return {
    passphrase: files['passphrase.age'] !== undefined,
    keychain: keychain !== undefined,
    custodians: files['custodians.age'] ? quorum : null,
  };
}

export async function lockedWays(files: FileLayer, path: string): Promise<WaysView> {
  return waysIn((await new VaultFolder(files, path).read()).unlock);
}

export function wayUnavailable(way: WayName): KeyriteError {
  const what = {
    passphrase: 'no passphrase',
    keychain: 'no entry in the OS keychain',
    custodians: 'no custodians',
  }[way];
  return new KeyriteError('way-unavailable', `This vault has ${what}. Use another of its ways in.`);
}

export async function unwrapPassphrase(
  machine: Machine,
  file: Uint8Array,
  passphrase: string,
): Promise<string> {
  const result = await machine.passphrases.unwrap(file, passphrase);
  if ('text' in result) return result.text;
  if (result.failure === 'damaged') throw damaged('passphrase.age');
  const hint = /^\s|\s$/.test(passphrase)
    ? 'It starts or ends with a space or an extra line break.'
    : 'Check the keyboard layout and Caps Lock.';
  throw new KeyriteError(
    'wrong-passphrase',
    `That passphrase does not open this vault. ${hint} If it is right, passphrase.age is damaged: use another way in, or a backup.`,
  );
}

async function reachSecret(
  machine: Machine,
  files: UnlockFiles,
  credential: Credential,
): Promise<[string, string[]?]> {
  if (credential.way === 'passphrase') {
    if (!files['passphrase.age']) throw wayUnavailable('passphrase');
    return [await unwrapPassphrase(machine, files['passphrase.age'], credential.passphrase)];
  }
  const hints = hintsIn(files);
  if (credential.way === 'keychain') {
    if (!hints.keychain) throw wayUnavailable('keychain');
    const secret = await machine.keychain.get(hints.keychain.account);
    if (secret === null) throw keychainUnavailable('is locked, or has no entry for this vault');
    return [secret];
  }
  if (!files['custodians.age']) throw wayUnavailable('custodians');
  const { recoverPassphrase } = await import('./custodians');
  const { passphrase, shares } = recoverPassphrase(hints.custodians, credential.shares);
  const unwrapped = await machine.passphrases.unwrap(files['custodians.age'], passphrase);
  const custodians = 'text' in unwrapped ? await findIdentity(unwrapped.text) : undefined;
  if (!custodians) throw damaged('custodians.age');
  const secret = await decryptWith(custodians.identity, files['custodians-secret.age'] ?? new Uint8Array());
  if (!secret) throw damaged('custodians-secret.age');
  return [decodeText(secret), shares.map(digestOf)];
}

export async function decryptState(secret: AgeIdentity, vault: Uint8Array): Promise<VaultState> {
  const plaintext = await decryptWith(secret.identity, vault);
  if (!plaintext) throw damaged(VAULT_FILE);
  return parseVersioned(stateSchema, decodeText(plaintext), {
    what: 'The vault',
    code: 'vault-damaged',
    advice: RESTORE,
  });
}

export async function unlock(machine: Machine, files: VaultFiles, credential: Credential): Promise<Unlocked> {
  const [text, shares] = await reachSecret(machine, files.unlock, credential);
  const secret = await findIdentity(text);
  if (!secret) throw damaged('The vault secret');
  const state = await decryptState(secret, files.vault);
  const present = shares && state.ways.custodians?.members.filter(({ share }) => shares.includes(share));
  return {
    secret,
    state,
    opening: { openedBy: credential.way, participants: present?.map(({ name }) => name) },
  };
}
