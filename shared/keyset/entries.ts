/** A key's entry: its whole public JWK, as a JWKS lists it. */
import { KeyriteError } from '../errors';
import { tryParseJson } from '../json';
import { type Jwk, keyMaterial, publicHalf, thumbprintOf, verifiesWith, wholeEntry } from '../jwk';
import { PROFILES } from '../profiles';
import { listedAlgorithms } from '../profiles/site';
import { quote } from '../text';
import { called, changeKey, isEnded, wasDelivered } from './keys';
import type { Key, KeySet, Sighting } from './model';

/** The entries that list this key, under any kid and however they spell it. */
export const entriesOf = <T extends Jwk>(keys: readonly T[], key: Pick<Key, 'thumbprint'>): T[] =>
  keys.filter((jwk) => thumbprintOf(jwk) === key.thumbprint);

/** Whether a verifier would check this key's tokens with the entry. */
export function isEntryFor(jwk: Jwk, key: Key): boolean {
  const sameKid = (jwk.kid ?? '') === (key.jwk.kid ?? '');
  return thumbprintOf(jwk) === key.thumbprint && sameKid && verifiesWith(jwk).includes(key.alg);
}

/**
 * Tokens in flight carry the kid and the algorithm that are live, so an imported key takes its live entry whole when
 * it is first seen. Once hosts have been sent the key, they sign under the vault's kid, and only a guess gives way.
 */
export function adoptLiveEntry(set: KeySet, key: Key, sightings: Sighting[]): Key {
  const entries = sightings.flatMap(({ keys }) => entriesOf(keys, key));
  if (key.editedAfter !== undefined) {
    const everywhere = sightings.every(({ keys }) => keys.map(wholeEntry).includes(wholeEntry(key.jwk)));
    return everywhere && sightings.length > 0 ? { ...key, editedAfter: undefined } : key;
  }
  if (key.origin !== 'imported' || entries.length === 0) return key;
  const signing = entries.filter((jwk) => verifiesWith(jwk).length > 0);
  const [first] = entries;
  if (signing.length === 0 && first && key.firstLiveAt === undefined) return asEncryptionKey(set, key, first);

  const unsettled = key.kidGuessed || (key.firstLiveAt === undefined && !wasDelivered(set, key));
  const entry = signing.find((jwk) => jwk.kid === key.kid) ?? signing.find((jwk) => jwk.kid) ?? signing[0];
  if (!entry || !unsettled) return key;
  const kid = entry.kid || key.kid;
  if (kid !== key.kid && set.keys.some((other) => other.kid === kid)) return { ...key, kidGuessed: false };
  // An entry without `alg` leaves the choice open, unless the discovery document settles it.
  const possible = verifiesWith(entry);
  const listed = possible.filter((alg) =>
    sightings.some(({ discovery }) => listedAlgorithms(discovery)?.includes(alg)),
  );
  const choices = listed.length > 0 ? listed : possible;
  const alg = choices.includes(key.alg) ? key.alg : (choices[0] ?? key.alg);
  // A host that derives the kid puts it in every token, so an entry without one is not this key's only entry.
  const jwk = !entry.kid && PROFILES[set.profile].hostDerivesKid ? publicHalf({ ...entry, kid }) : entry;
  const givenKid = kid === key.kid || key.kidGuessed ? key.givenKid : key.kid;
  return { ...key, kid, givenKid, alg, jwk, kidGuessed: false };
}

function asEncryptionKey(set: KeySet, key: Key, jwk: Key['jwk']): Key {
  const kid = jwk.kid && !set.keys.some((other) => other.kid === jwk.kid) ? jwk.kid : key.kid;
  return { ...key, kid, jwk, kidGuessed: false, encryption: true, state: 'new', activatedAt: undefined };
}

/** Changes a key's entry by name: a value sets a member, and `undefined` removes it. The next publication carries it. */
export function editEntry(set: KeySet, key: Key, members: Record<string, unknown>): KeySet {
  if (isEnded(key))
    throw new KeyriteError(
      'key-state',
      `${called(key)} is ${key.state}, so it has no entry. Choose another key.`,
    );
  const fixed = Object.keys(members).find((name) =>
    name === 'kid' ? members.kid !== key.kid : name in keyMaterial(key.jwk),
  );
  const live = set.locations.flatMap(({ keys }) => keys).find((jwk) => isEntryFor(jwk, key));
  const merged = Object.entries({
    ...(key.editedAfter === undefined ? (live ?? key.jwk) : key.jwk),
    ...members,
  });
  const edited = {
    ...Object.fromEntries(merged.filter(([, value]) => value !== undefined)),
    kty: key.jwk.kty,
  };
  const jwk = publicHalf(edited);
  if (fixed !== undefined || Object.keys(jwk).length < Object.keys(edited).length) {
    throw new KeyriteError(
      'invalid-value',
      "An entry's kid and key material cannot be changed, and it takes no private member. Make a new key instead.",
    );
  }
  if (!key.encryption && !verifiesWith(jwk).includes(key.alg)) {
    throw new KeyriteError(
      'tokens-would-fail',
      `${called(key)} signs with ${key.alg}, and verifiers would reject its tokens under that entry. To change the algorithm, make a new key.`,
    );
  }
  return changeKey(set, key, { jwk, editedAfter: set.serial });
}

/** Reads `NAME=VALUE` for each member to set. A value is JSON if it starts like a list, an object or a string. */
export function parseMembers(assign: string[], remove: string[]): Record<string, unknown> {
  const assigned = assign.map((text): [string, unknown] => {
    const [, name, value = ''] = /^([^=]+)=(.*)$/s.exec(text.trim()) ?? [];
    const parsed = /^[[{"]/.test(value) ? tryParseJson(value, 'The value') : value;
    if (name && parsed !== undefined) return [name.trim(), parsed];
    throw new KeyriteError(
      'usage',
      `${quote(text)} is not NAME=VALUE. Write it like use=sig or key_ops=["verify"].`,
    );
  });
  return Object.fromEntries([
    ...remove.map((name): [string, unknown] => [name.trim(), undefined]),
    ...assigned,
  ]);
}
