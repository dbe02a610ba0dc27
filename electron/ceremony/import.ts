/** Taking existing keys into a set. */
import { KeyriteError } from '../../shared/errors';
import { parseLine } from '../../shared/fields';
import { wasDelivered } from '../../shared/keyset/hosts';
import { activeKey, addKey, changeKey } from '../../shared/keyset/keys';
import { markSigning } from '../../shared/keyset/lifecycle';
import type { Key, KeySet } from '../../shared/keyset/model';
import type { ImportReport } from '../../shared/results';
import { PROFILES } from '../../shared/profiles';
import { plural, quote } from '../../shared/text';
import type { FoundKey } from '../keys/found-key';
import { derivedKid } from '../keys/key-pairs';
import { fileNameOf, type KeySource } from '../keys/key-sources';
import { compareNames, hasKeyExtension, originKeyIn } from '../keys/origin-directory';
import { readKeys } from '../keys/read-keys';
import type { Draft } from '../vault/draft';
import type { Vault } from '../vault/vault';
import { parseLabel } from './keys';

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
      `${key.kid} has been delivered to a host, so it cannot become offline-only. Make a new key.`,
    );
  }
  draft.put(changeKey(set, key, { offlineOnly: true }), {
    action: 'key.offline-only',
    summary: `Made ${key.kid} offline-only.`,
    kids: [key.kid],
  });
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
  const revokedIn = draft.state.sets.find((each) => keyWith(each, thumbprint)?.state === 'revoked');
  if (revokedIn) {
    throw new KeyriteError(
      'key-revoked',
      `${quote(file, 400)} holds a key that was revoked in ${quote(revokedIn.name)}, and a revoked key is never taken back. Make a new one.`,
    );
  }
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
  const what = known ? 'the private half of' : `the ${privateJwk ? '' : 'public half of the '}${alg} key`;
  const event = {
    action: 'key.import',
    summary: `Imported ${what} ${kid} from ${quote(file, 400)}.`,
    kids: [kid],
  };
  draft.put(set, event, privateJwk && draft.holding(set, 'signing', { ...privateJwk, kid, alg }));
  findings.keys.push({ kid, thumbprint, alg, state, private: privateJwk !== undefined, file });
}

function markActive(draft: Draft, name: string, key: Key, why: string): string {
  const before = draft.set(name);
  const set = markSigning(before, key, draft.now);
  const summary = `Marked ${key.kid} as the key that already signs${why}.`;
  if (set !== before) draft.put(set, { action: 'key.mark-active', summary, kids: [key.kid] });
  return summary;
}

/** Imports all of the named files or none; in a folder, each file that cannot be used is reported and passed over. */
export function importKeys(
  vault: Vault,
  name: string,
  sources: KeySource[],
  options: ImportOptions,
): Promise<ImportReport> {
  return vault.change(async (draft) => {
    const originFolder = draft.set(name).profile === 'pelican' && sources.some(({ inFolder }) => inFolder);
    const findings: Findings = { keys: [], duplicates: [], skipped: [], notes: [] };
    const seen: FoundKey[] = [];
    const loaded: { file: string; thumbprint: string | undefined }[] = [];

    for (const source of sources) {
      const skip = (reason: string): void => void findings.skipped.push({ file: source.name, reason });
      if (originFolder && source.inFolder && !hasKeyExtension(source.name)) {
        skip(
          `${quote(source.name, 400)} is not named *.pem or *.jwk, so the origin ignores it. Name it by itself to import it.`,
        );
        continue;
      }
      try {
        const input = await source.read();
        const origin = originFolder ? originKeyIn(input.bytes) : undefined;
        if (origin) loaded.push({ file: fileNameOf(source), thumbprint: origin.key?.thumbprint });
        const { keys, skipped } = readKeys(input, options.keyPassphrase);
        skipped.forEach(skip);
        for (const found of keys) {
          importKey(draft, name, source.name, found, options, findings);
          seen.push(found);
        }
      } catch (error) {
        if (!source.inFolder || !(error instanceof KeyriteError) || error.code === 'invalid-value')
          throw error;
        skip(error.message);
      }
    }
    if (seen.length === 0) {
      const reasons = findings.skipped.slice(0, 5).map(({ reason }) => reason);
      throw new KeyriteError(
        'key-unusable',
        `No key was imported. ${reasons.join(' ') || 'The folder is empty. Check the path.'}`,
      );
    }

    const [lowest] = loaded.sort((one, other) => compareNames(one.file, other.file));
    const signer = keyWith(
      draft.set(name),
      lowest ? lowest.thumbprint : options.active ? seen[0]?.thumbprint : undefined,
    );
    const current = activeKey(draft.set(name));
    if (
      signer &&
      (options.active || (!current && !signer.activatedAt && signer.origin === 'imported' && !signer.endedAt))
    ) {
      findings.notes.push(
        markActive(draft, name, signer, lowest ? `: ${quote(lowest.file)} is the lowest file name` : ''),
      );
    } else if (lowest && signer !== current) {
      findings.notes.push(`The origin signs with ${quote(lowest.file)}, which is not this set's active key.`);
    }

    const keys = findings.keys.map((key) => ({
      ...key,
      state: keyWith(draft.set(name), key.thumbprint)?.state ?? key.state,
    }));
    return { ...findings, keys, summary: `Imported ${plural(keys.length, 'key')}.` };
  });
}
