/** Creating a key set, and changing its policy and prefixes. */
import { KeyriteError } from '../errors';
import { parseLine } from '../fields';
import type { PublicJwk } from '../jwk';
import { PROFILES } from '../profiles';
import type { Policy, ProfileName } from '../profiles/profile';
import { namespaceIssuer, parsePrefixes, parseTarget, type TargetInput } from '../profiles/target';
import { type Instant, parseDuration } from '../time';
import { isEnded } from './keys';
import type { Key, KeySet } from './model';

/** Durations as typed. One left out keeps its value. */
export type PolicyInput = Partial<Record<keyof Policy, string>>;

export interface SetInput extends TargetInput {
  name: string;
  profile: ProfileName;
  policy: PolicyInput;
}

function applyPolicy(base: Policy, input: PolicyInput): Policy {
  const read = (name: keyof Policy): number =>
    input[name] === undefined ? base[name] : parseDuration(input[name]);
  return { lead: read('lead'), tokenLife: read('tokenLife'), skew: read('skew'), keyLife: read('keyLife') };
}

export function createSet(input: SetInput, authority: PublicJwk, now: Instant): KeySet {
  return {
    name: parseLine(input.name, "The set's name", 80),
    profile: input.profile,
    target: parseTarget(input.profile, input),
    policy: applyPolicy(PROFILES[input.profile].policy, input.policy),
    createdAt: now,
    serial: 0,
    authority,
    keys: [],
    locations: [],
    everLive: false,
    dropped: [],
    couriers: [],
    hosts: [],
    bundles: [],
    caughtUp: [],
  };
}

/** Each key keeps the longest wait that has applied to it, so a shorter policy shortens no wait under way. */
export function changePolicy(set: KeySet, input: PolicyInput): KeySet {
  const { lead, tokenLife, skew } = set.policy;
  const carry = (key: Key): Key => ({
    ...key,
    ...(key.live && { live: { ...key.live, lead: Math.max(key.live.lead, lead) } }),
    ...((key.activatedAt !== undefined || key.origin === 'imported') && {
      overlap: Math.max(key.overlap, tokenLife + skew),
    }),
  });
  return {
    ...set,
    policy: applyPolicy(set.policy, input),
    keys: set.keys.map((key) => (isEnded(key) ? key : carry(key))),
  };
}

/** No key has been seen at an added prefix, so every wait for activation starts over. */
export function changePrefixes(set: KeySet, texts: string[]): KeySet {
  if (!('registry' in set.target)) {
    throw new KeyriteError(
      'invalid-value',
      `A ${set.profile} set has an issuer, not prefixes. Choose a Pelican set.`,
    );
  }
  const before = set.target.prefixes;
  const prefixes = parsePrefixes(texts);
  if (prefixes.length === 0)
    throw new KeyriteError('invalid-value', 'A set needs a prefix. Keep at least one.');
  const grown = prefixes.some((prefix) => !before.includes(prefix));
  const restart = (key: Key): Key =>
    key.state === 'published' ? { ...key, state: 'new', live: undefined } : key;
  return {
    ...set,
    target: { ...set.target, prefixes },
    locations: set.locations.filter(({ location }) => prefixes.includes(location)),
    keys: grown ? set.keys.map(restart) : set.keys,
    ceremony: undefined,
  };
}

/** The `iss` of tokens for one of the set's locations. */
export function issuerAt(set: KeySet, location: string): string {
  return 'registry' in set.target ? namespaceIssuer(set.endpoint ?? set.target.registry, location) : location;
}

/** The JWKS URL of a site set, where it is known to differ from the profile's. */
export function jwksUriOf(set: KeySet): string | undefined {
  return 'issuer' in set.target ? (set.target.jwksUri ?? set.endpoint) : undefined;
}
