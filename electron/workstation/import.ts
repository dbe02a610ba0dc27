/** Taking existing keys into a set. */
import { KeyriteError } from '../../shared/errors';
import { parseLine } from '../../shared/fields';
import { verifiesWith } from '../../shared/jwk';
import { entriesOf } from '../../shared/keyset/entries';
import { activeKey, addKey, called, changeKey, wasDelivered } from '../../shared/keyset/keys';
import { markSigning } from '../../shared/keyset/lifecycle';
import type { Key, KeySet } from '../../shared/keyset/model';
import { PROFILES } from '../../shared/profiles';
import type { ImportReport } from '../../shared/results';
import { plural, quote } from '../../shared/text';
import type { FoundKey } from '../keys/found-key';
import { derivedKid } from '../keys/key-pairs';
import type { KeySource } from '../keys/key-sources';
import type { Draft } from '../vault/draft';
import type { Vault } from '../vault/vault';
import { parseLabel } from './new-key';

export interface ImportOptions {
  /** The first key is the one that already signs. */
  active?: boolean | undefined;
  offlineOnly?: boolean | undefined;
  label?: string | undefined;
  keyPassphrase?: string | undefined;
}

type Findings = Omit<ImportReport, 'summary'>;

const keyWith = (set: KeySet, thumbprint: string | undefined): Key | undefined =>
  set.keys.find((key) => key.thumbprint === thumbprint);

function addFound(
  draft: Draft,
  set: KeySet,
  found: FoundKey,
  options: ImportOptions,
  notes: string[],
): [KeySet, Key] {
  const profile = PROFILES[set.profile];
  const derived = derivedKid(profile, found.publicJwk);
  const kid = found.kid === undefined ? derived : parseLine(found.kid, 'The kid', 256);
  if (found.kid !== undefined && kid !== found.kid)
    notes.push(`The kid ${quote(found.kid)} is stored as ${quote(kid)}.`);
  if (kid !== derived && profile.hostDerivesKid) {
    notes.push(
      `Kept the kid ${quote(kid)}, but a ${profile.title} host would sign this key's tokens as ${derived}.`,
    );
  }
  return addKey(
    set,
    {
      jwk: found.publicJwk,
      kid,
      alg: found.alg,
      members: found.members,
      label: parseLabel(options.label),
      origin: 'imported',
      privateHalf: found.privateJwk ? 'held' : 'absent',
      offlineOnly: options.offlineOnly === true,
      kidGuessed: found.kid === undefined,
    },
    draft.now,
  );
}

/** Makes a key that the set already has offline-only, which it can be only if no host has been sent it. */
function keepOffline(draft: Draft, name: string, thumbprint: string): void {
  const set = draft.set(name);
  const key = keyWith(set, thumbprint);
  if (!key || key.offlineOnly) return;
  if (key.privateHalf === 'held' && wasDelivered(set, key)) {
    throw new KeyriteError(
      'key-state',
      `${called(key)} has been delivered to a host, so it cannot become offline-only. Make a new key.`,
    );
  }
  draft.put(changeKey(set, key, { offlineOnly: true }), {
    action: 'key.offline-only',
    summary: `Made ${called(key)} offline-only.`,
    kids: [key.kid],
  });
}

function refuseRevoked({ state }: Draft, file: string, thumbprint: string): void {
  const set = state.sets.find((each) => keyWith(each, thumbprint)?.state === 'revoked');
  if (!set && !state.revokedKeys?.includes(thumbprint)) return;
  throw new KeyriteError(
    'key-revoked',
    `${quote(file, 400)} holds a key that was revoked in ${set ? quote(set.name) : 'a set since removed'}, and a revoked key is never taken back. Make a new one.`,
  );
}

function refuseEncryptionKey(set: KeySet, file: string, found: FoundKey): void {
  const live = set.locations.flatMap(({ keys }) => entriesOf(keys, found));
  if (live.length > 0 && live.every((jwk) => verifiesWith(jwk).length === 0)) {
    throw new KeyriteError(
      'key-unusable',
      `${quote(file, 400)} holds a key that is live as an encryption key, which never becomes a signer. It stays published as it is. Import a signing key.`,
    );
  }
}

function sharingNote(draft: Draft, set: KeySet, key: Key): string[] {
  const others = draft.state.sets.filter(
    (other) => other.name !== set.name && keyWith(other, key.thumbprint),
  );
  if (others.length === 0) return [];
  return [
    `Warning: ${called(key)} is also a key of ${others.map(({ name }) => quote(name)).join(', ')}. Whoever holds it can sign for each of these issuers, and each set rotates it by itself. If you meant another set, retire the key here; otherwise give each set a key of its own at the next rotation.`,
  ];
}

function importKey(
  draft: Draft,
  name: string,
  file: string,
  found: FoundKey,
  options: ImportOptions,
  findings: Findings,
): void {
  const { thumbprint, privateJwk } = found;
  refuseRevoked(draft, file, thumbprint);
  refuseEncryptionKey(draft.set(name), file, found);
  const offlineOnly =
    options.offlineOnly === true || draft.state.sets.some((other) => keyWith(other, thumbprint)?.offlineOnly);
  if (offlineOnly) keepOffline(draft, name, thumbprint);
  const before = draft.set(name);
  const known = keyWith(before, thumbprint);
  if (known && !(privateJwk && known.privateHalf === 'absent')) {
    findings.duplicates.push({ kid: known.kid, file });
    return;
  }
  const [set, key] = known
    ? [changeKey(before, known, { privateHalf: 'held' }), known]
    : addFound(draft, before, found, { ...options, offlineOnly }, findings.notes);
  const { kid, alg, state } = key;
  const what = known ? 'the private half of' : `the ${privateJwk ? '' : 'public half of the '}${alg} key as`;
  const event = {
    action: 'key.import',
    summary: `Imported ${what} ${called(key)} from ${quote(file, 400)}.`,
    kids: [kid],
  };
  draft.put(set, event, privateJwk && draft.holding(set, 'signing', { ...privateJwk, kid, alg }));
  findings.keys.push({ kid, thumbprint, alg, state, private: privateJwk !== undefined, file });
  if (!known) findings.notes.push(...sharingNote(draft, set, key));
}

function markActive(draft: Draft, name: string, key: Key, why: string): string {
  const before = draft.set(name);
  const set = markSigning(before, key, draft.now);
  const summary = `Marked ${called(key)} as the key that already signs${why}.`;
  if (set !== before) draft.put(set, { action: 'key.mark-active', summary, kids: [key.kid] });
  return summary;
}

/** A key that only seems to sign gives way to whatever the set already knows about its signer. */
const mayBeSigner = (set: KeySet, key: Key): boolean =>
  !activeKey(set) && !key.activatedAt && key.origin === 'imported' && !key.endedAt;

function reportOf(set: KeySet, findings: Findings): ImportReport {
  const keys = findings.keys.map((key) => ({
    ...key,
    state: keyWith(set, key.thumbprint)?.state ?? key.state,
  }));
  return { ...findings, keys, summary: `Imported ${plural(keys.length, 'key')}.` };
}

export interface FoundImport {
  /** Where the keys came from, for the journal and for messages. */
  source: string;
  /** The thumbprint of the key that signs there. It becomes the active key if the set has none. */
  signer?: string | undefined;
}

/** A key that the set cannot take is reported under `skipped`, and holds up no other. */
function importOrSkip(findings: Findings, file: string, take: () => void): void {
  try {
    take();
  } catch (error) {
    if (!(error instanceof KeyriteError) || error.code === 'invalid-value') throw error;
    findings.skipped.push({ file, reason: error.message });
  }
}

/** Imports keys that are already read, as part of a larger change. */
export function importFoundIn(
  draft: Draft,
  name: string,
  found: readonly FoundKey[],
  { source, signer }: FoundImport,
): ImportReport {
  const findings: Findings = { keys: [], duplicates: [], skipped: [], notes: [] };
  for (const key of found)
    importOrSkip(findings, source, () => importKey(draft, name, source, key, {}, findings));
  const key = keyWith(draft.set(name), signer);
  if (key && mayBeSigner(draft.set(name), key))
    findings.notes.push(markActive(draft, name, key, `: ${quote(source)} says so`));
  return reportOf(draft.set(name), findings);
}

/** Imports all of the named files or none; in a folder, each file that cannot be used is reported and passed over. */
export async function importKeys(
  vault: Vault,
  name: string,
  sources: KeySource[],
  options: ImportOptions,
): Promise<ImportReport> {
  const { gatherKeys } = await import('../keys/gather');
  return vault.change(async (draft) => {
    const origin = draft.set(name).profile === 'pelican';
    const { keys, lowest, skipped, notes } = await gatherKeys(sources, origin, options.keyPassphrase);
    const findings: Findings = { keys: [], duplicates: [], skipped, notes };
    for (const { key, file, copies } of keys) {
      const take = (): void =>
        [file, ...copies].forEach((each) => importKey(draft, name, each, key, options, findings));
      if (sources.some((source) => source.name === file && source.inFolder))
        importOrSkip(findings, file, take);
      else take();
    }
    const order = ({ file }: { file: string }): number => sources.findIndex((source) => source.name === file);
    skipped.sort((one, other) => order(one) - order(other));
    if (findings.keys.length + findings.duplicates.length === 0) {
      const reasons = skipped.slice(0, 5).map(({ reason }) => reason);
      throw new KeyriteError(
        'key-unusable',
        `No key was imported. ${reasons.join(' ') || 'The folder is empty. Check the path.'}`,
      );
    }

    const set = draft.set(name);
    const first = keys.map(({ key }) => keyWith(set, key.thumbprint)).find(Boolean);
    const signer = lowest ? keyWith(set, lowest.thumbprint) : options.active ? first : undefined;
    if (signer && (options.active || mayBeSigner(set, signer))) {
      notes.push(
        markActive(draft, name, signer, lowest ? `: ${quote(lowest.file)} is the lowest file name` : ''),
      );
    } else if (lowest && signer !== activeKey(set)) {
      notes.push(`The origin signs with ${quote(lowest.file)}, which is not this set's active key.`);
    }
    return reportOf(draft.set(name), findings);
  });
}
