/** Exactly what a bundle would change, as the officer and the witness see it before signing. */
import { checkWords, digestOf } from '../digest';
import { KeyriteError } from '../errors';
import { entriesNotIn, entryId, nameOf, type PublicJwk, sameEntries, thumbprintOf } from '../jwk';
import { activeKey, isWaiting } from '../keyset/keys';
import type { Key, KeySet } from '../keyset/model';
import { driftOf } from '../keyset/observe';
import { liveAt, publishableKeys } from '../keyset/publication';
import { PROFILES } from '../profiles';
import { addressOf, locationsOf } from '../profiles/target';
import { plural, quote } from '../text';
import { HOUR, type Instant, roughly, secondsBetween } from '../time';
import { describeDrift } from '../wording';
import { unpackKeys } from './key-table';
import type { ChallengeSighting, Signed } from './payloads';
import { checkNonce, proofPayload, provingKey } from './proof';

export interface KeyChange {
  change: 'added' | 'kept' | 'removed';
  kid: string;
  thumbprint: string;
  state: Key['state'] | 'foreign';
  label: string;
}

/** Locations that get the same change are shown once. */
export interface ReviewGroup {
  locations: string[];
  registers: boolean;
  authorisedBy: string | null;
  keys: KeyChange[];
}

export interface Review {
  /** Covers what would be signed, so that a signature is given only to what was shown. */
  id: string;
  set: string;
  address: string;
  endpoint: string;
  serial: number;
  challengeAt: Instant;
  now: Instant;
  checkWords: string[];
  courier: string;
  groups: ReviewGroup[];
  warnings: string[];
  /** What to type to confirm that keys are removed; null when none is. */
  confirmation: string | null;
}

export interface Update {
  sighting: ChallengeSighting;
  keys: PublicJwk[];
  proof?: { key: Key; payload: string };
}

/** Refuses a challenge that is not for this set's locations, or whose nonces are anything but nonces. */
export function checkChallenge(set: KeySet, challenge: Signed<'challenge'>): ChallengeSighting[] {
  const sightings = unpackKeys(challenge.payload);
  const wanted = locationsOf(set.target);
  if (
    sightings.length !== wanted.length ||
    !wanted.every((name) => sightings.some(({ location }) => location === name))
  ) {
    throw new KeyriteError(
      'card-outdated',
      `The challenge covers other prefixes than ${quote(set.name)} has now. Give the courier a new card and fetch a new challenge.`,
    );
  }
  checkNonce(challenge.payload.nonce, "The challenge's nonce");
  if (PROFILES[set.profile].publishing === 'registry') sightings.forEach(proofPayload);
  return sightings;
}

/** The JWKS and the proving key for each location. */
export function planUpdates(set: KeySet, challenge: Signed<'challenge'>): Update[] {
  return checkChallenge(set, challenge).map((sighting) => {
    if (!sameEntries(sighting.keys, liveAt(set, sighting.location))) {
      throw new KeyriteError(
        'challenge-stale',
        `The keys at ${sighting.location} have changed since this challenge was made. Fetch a new challenge.`,
      );
    }
    const keys = publishableKeys(set, sighting.location);
    if (PROFILES[set.profile].publishing === 'site') return { sighting, keys };
    return { sighting, keys, proof: { key: provingKey(set, sighting), payload: proofPayload(sighting) } };
  });
}

function keyChanges(set: KeySet, { sighting, keys }: Update): KeyChange[] {
  const added = new Set(entriesNotIn(keys, sighting.keys).map(entryId));
  const describe = (jwk: PublicJwk, change: KeyChange['change']): KeyChange => {
    const thumbprint = thumbprintOf(jwk);
    const key = set.keys.find(
      (each) => each.thumbprint === thumbprint && (each.kid === jwk.kid || change === 'removed'),
    );
    return { change, kid: nameOf(jwk), thumbprint, state: key?.state ?? 'foreign', label: key?.label ?? '' };
  };
  return [
    ...keys.map((jwk) => describe(jwk, added.has(entryId(jwk)) ? 'added' : 'kept')),
    ...entriesNotIn(sighting.keys, keys).map((jwk) => describe(jwk, 'removed')),
  ];
}

function groupUpdates(set: KeySet, updates: Update[]): ReviewGroup[] {
  const groups = new Map<string, ReviewGroup>();
  for (const update of updates) {
    const change = {
      registers: update.proof !== undefined && update.sighting.status === 'absent',
      authorisedBy: update.proof?.key.kid ?? null,
      keys: keyChanges(set, update),
    };
    const id = JSON.stringify(change);
    groups.set(id, {
      ...change,
      locations: [...(groups.get(id)?.locations ?? []), update.sighting.location],
    });
  }
  return [...groups.values()];
}

function warningsFor(set: KeySet, updates: Update[], changes: KeyChange[], age: number): string[] {
  const has = (change: KeyChange['change'], state?: KeyChange['state']): boolean =>
    changes.some((each) => each.change === change && (!state || each.state === state));
  const { hostsPublish } = PROFILES[set.profile];
  const waiting = set.keys.filter(isWaiting);
  const unapproved = updates.find(({ sighting }) => sighting.status === 'unapproved')?.sighting.location;
  return [
    ...driftOf(set).map((drift) => `Drift: ${describeDrift(drift)}`),
    age > HOUR &&
      `The challenge is ${roughly(age)} old by this machine's clock. Check that the clock is right.`,
    unapproved &&
      `${unapproved} awaits approval. Its keys can change, but no wait begins until it is approved.`,
    has('kept', 'foreign') &&
      'A key that this vault does not hold stays live. Drop it by name if it should not be trusted.',
    has('removed', 'foreign') &&
      'A foreign key is removed. Whoever signs with it will have their tokens rejected.',
    has('removed', 'revoked') && 'A revoked key is removed. Tokens that it signed will be rejected.',
    updates.some(({ proof }) => proof?.key.state === 'revoked') &&
      'Only the revoked key can authorise this update. Whoever else holds it can too, so submit at once.',
    !activeKey(set) && set.everLive && 'No key is marked active, so Keyrite does not know which one signs.',
    hostsPublish &&
      waiting.some((key) => key.state === 'new' && key.origin === 'generated' && !key.offlineOnly) &&
      'An origin overwrites the registry with its own keys when it starts. Deliver the new key to it as well, or the key will vanish.',
    hostsPublish &&
      set.keys.some(
        (key) => key.offlineOnly && changes.some((each) => each.change === 'added' && each.kid === key.kid),
      ) &&
      'An offline-only key lasts only on a prefix that no origin exports, such as a parent namespace.',
    !has('added') && !has('removed') && 'The live set already matches. Signing changes nothing there.',
  ].filter((warning) => typeof warning === 'string');
}

function confirmationFor(changes: KeyChange[]): string | null {
  const removed = [...new Set(changes.filter(({ change }) => change === 'removed').map(({ kid }) => kid))];
  const start = removed.length === 1 ? /^[\w-]{1,6}/.exec(removed[0] ?? '')?.[0] : undefined;
  return removed.length === 0 ? null : `remove ${start ?? plural(removed.length, 'key')}`;
}

export function reviewOf(
  set: KeySet,
  challenge: Signed<'challenge'>,
  updates: Update[],
  now: Instant,
): Review {
  const groups = groupUpdates(set, updates);
  const changes = groups.flatMap(({ keys }) => keys);
  const { at, endpoint } = challenge.payload;
  return {
    id: digestOf([challenge.digest, groups]),
    set: set.name,
    address: addressOf(set.target),
    endpoint,
    serial: set.serial + 1,
    challengeAt: at,
    now,
    checkWords: checkWords(challenge.digest),
    courier: challenge.signer,
    groups,
    warnings: warningsFor(set, updates, changes, secondsBetween(at, now)),
    confirmation: confirmationFor(changes),
  };
}
