/** How the live set differs from what the vault last asked for or first saw. */
import { changedMembers, entriesNotIn, entryId, type Jwk, nameOf, thumbprintOf, wholeEntry } from '../jwk';
import { forComparing } from '../profiles/publishers';
import { keyName, keyWith } from './keys';
import type { Key, KeySet, Location } from './model';

export interface Drift {
  location: string;
  /** Empty for a document. */
  kid: string;
  change: 'appeared' | 'vanished' | 'changed';
  /** The key's state in the vault, or which document changed. */
  state: Key['state'] | 'foreign' | 'jwks' | 'discovery';
  /** Such as "Key 3, Dec 2026", for a key that the vault knows. */
  name?: string;
  /** For a change: the members that differ. */
  members?: string[];
}

/** The entries that `before` has under the same key and kid, but with other members. */
export function changedEntries<T extends Jwk>(before: readonly Jwk[], now: readonly T[]): [T, string[]][] {
  const unchanged = new Set(before.map(wholeEntry));
  return now.flatMap((jwk): [T, string[]][] => {
    const was = unchanged.has(wholeEntry(jwk))
      ? undefined
      : before.find((each) => entryId(each) === entryId(jwk));
    return was ? [[jwk, changedMembers(was, jwk)]] : [];
  });
}

function documentDrift({ location, expectedDocuments: was, members, discovery }: Location): Drift[] {
  // A released courier reads neither, and an issuer that is read at given URLs shows no discovery document.
  const pairs = [
    ['jwks', was?.members, was?.members && (members ?? {})],
    ['discovery', was?.discovery, discovery],
  ] as const;
  return pairs.flatMap(([state, before, now]) => {
    const changed = before && now ? changedMembers(before, now) : [];
    return changed.length > 0 ? { location, kid: '', change: 'changed', state, members: changed } : [];
  });
}

export function driftOf(set: KeySet): Drift[] {
  return set.locations.flatMap((seen) => {
    const { location, keys, expected } = seen;
    const describe = (jwk: Jwk, change: Drift['change']): Drift => {
      const key = keyWith(set, thumbprintOf(jwk));
      return {
        location,
        kid: nameOf(jwk),
        change,
        state: key?.state ?? 'foreign',
        ...(key && { name: keyName(key) }),
      };
    };
    return [
      ...entriesNotIn(expected, keys).map((jwk) => describe(jwk, 'vanished')),
      ...entriesNotIn(keys, expected).map((jwk) => describe(jwk, 'appeared')),
      ...changedEntries(forComparing(set.target, expected), forComparing(set.target, keys)).map(
        ([jwk, members]) => ({ ...describe(jwk, 'changed'), members }),
      ),
      ...documentDrift(seen),
    ];
  });
}
