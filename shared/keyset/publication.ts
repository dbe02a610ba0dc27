/** What each location should hold: the set's own keys, and the foreign keys found there. */
import { KeyriteError } from '../errors';
import { entryId, nameOf, type PublicJwk, sameEntries, thumbprintOf } from '../jwk';
import { checkCount, LIMITS } from '../limits';
import { PROFILES } from '../profiles';
import type { Publication } from '../profiles/site';
import { locationsOf } from '../profiles/target';
import { quote } from '../text';
import { findByKid, isEnded, keysToPublish } from './keys';
import type { KeySet } from './model';
import { issuerAt, jwksUriOf } from './settings';

/** Live entries that are not the vault's. An ended key is the vault's under any kid, so it is never kept. */
function foreignAmong(set: KeySet, live: readonly PublicJwk[]): PublicJwk[] {
  const own = new Set(set.keys.map((key) => (isEnded(key) ? key.thumbprint : entryId(key.jwk))));
  return live.filter((jwk) => !own.has(entryId(jwk)) && !own.has(thumbprintOf(jwk)));
}

export function liveAt(set: KeySet, location: string): PublicJwk[] {
  return set.locations.find((each) => each.location === location)?.keys ?? [];
}

/** The JWKS to publish at a location. A foreign key stays where it was found until it is dropped by name. */
export function keysFor(set: KeySet, location: string): PublicJwk[] {
  const kept = foreignAmong(set, liveAt(set, location)).filter((jwk) => !set.dropped.includes(entryId(jwk)));
  return [...keysToPublish(set).map((key) => key.jwk), ...kept];
}

/** As `keysFor`, but refuses a JWKS that verifiers could not use. */
export function publishableKeys(set: KeySet, location: string): PublicJwk[] {
  const keys = keysFor(set, location);
  const own = keysToPublish(set);
  if (own.length === 0) {
    throw new KeyriteError(
      'lockout',
      `${quote(set.name)} has no key to publish, and an empty set rejects every token and locks its owner out. Make or import a key.`,
    );
  }
  checkCount(keys.length, LIMITS.publishedKeys, `keys at ${location}`);
  const clash = keys.slice(own.length).find((jwk) => own.some((key) => key.kid === jwk.kid));
  if (clash) {
    throw new KeyriteError(
      'kid-taken',
      `A foreign key at ${location} has the kid ${quote(nameOf(clash))} of one of yours, and verifiers could pick either. Drop the foreign key (thumbprint ${thumbprintOf(clash)}) or retire yours.`,
    );
  }
  return keys;
}

/** The set as verifiers should find it: one publication for each location. */
export function publicationsOf(set: KeySet): Publication[] {
  return locationsOf(set.target).map((location) => ({
    profile: PROFILES[set.profile],
    issuer: issuerAt(set, location),
    jwksUri: jwksUriOf(set),
    keys: publishableKeys(set, location),
  }));
}

export function needsPublishing(set: KeySet): boolean {
  return locationsOf(set.target).some(
    (location) => !sameEntries(keysFor(set, location), liveAt(set, location)),
  );
}

export interface ForeignKey {
  jwk: PublicJwk;
  locations: string[];
  dropped: boolean;
}

export function foreignKeys(set: KeySet): ForeignKey[] {
  const found = new Map<string, ForeignKey>();
  for (const { location, keys } of set.locations) {
    for (const jwk of foreignAmong(set, keys)) {
      const id = entryId(jwk);
      const entry = found.get(id) ?? { jwk, locations: [], dropped: set.dropped.includes(id) };
      entry.locations.push(location);
      found.set(id, entry);
    }
  }
  return [...found.values()];
}

/** Marks a foreign key to be left out of the next bundle, or takes the mark back. */
export function markForeign(set: KeySet, kid: string, drop: boolean): [KeySet, PublicJwk] {
  const { jwk } = findByKid(foreignKeys(set), kid, (key) => key.jwk, `foreign key of ${quote(set.name)}`);
  const others = set.dropped.filter((id) => id !== entryId(jwk));
  return [{ ...set, dropped: drop ? [...others, entryId(jwk)] : others }, jwk];
}
