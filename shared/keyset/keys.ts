/** Finding, ordering and adding the keys of a set. */
import { KeyriteError } from '../errors';
import { type Algorithm, keyMaterial, type Jwk, publicHalf, thumbprintOf } from '../jwk';
import { checkCount, LIMITS } from '../limits';
import { PROFILES } from '../profiles';
import { quote, withKid } from '../text';
import type { Instant } from '../time';
import type { Key, KeySet } from './model';

export const isEnded = (key: Key): boolean => key.state === 'retired' || key.state === 'revoked';
export const isWaiting = (key: Key): boolean => key.state === 'new' || key.state === 'published';

/** Where the key was last seen, under any kid. */
export function locationsHolding(set: KeySet, key: Pick<Key, 'thumbprint'>): string[] {
  return set.locations
    .filter(({ keys }) => keys.some((jwk) => thumbprintOf(jwk) === key.thumbprint))
    .map(({ location }) => location);
}

/** Whether a delivery has carried the key's private half to a host. */
export function wasDelivered(set: KeySet, key: Key): boolean {
  return set.hosts.some(({ deliveries }) =>
    deliveries.some(({ keys, privateKeys = keys }) => privateKeys.includes(key.thumbprint)),
  );
}

/** When the last wait ended that a retirement relied on, for another machine's clock to check. */
export function retiredAfter(set: KeySet): Instant | undefined {
  return set.keys
    .flatMap(({ state, gateOpened }) => (state === 'retired' && gateOpened) || [])
    .sort()
    .at(-1);
}

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

/** A name that a witness can say: "Key 3, Dec 2026". */
export function keyName({ number, createdAt }: Pick<Key, 'number' | 'createdAt'>): string {
  return `Key ${number ?? 1}, ${MONTHS[Number(createdAt.slice(5, 7)) - 1]} ${createdAt.slice(0, 4)}`;
}

export const called = (key: Key): string => withKid(keyName(key), key.kid);

export function activeKey(set: KeySet): Key | undefined {
  return set.keys.find((key) => key.state === 'active');
}

/** Every key: the active one, then the operator's order, then those that have ended. */
export function orderedKeys(set: KeySet): Key[] {
  const rank = (key: Key): number => (key.state === 'active' ? 0 : isEnded(key) ? 2 : 1);
  return [...set.keys].sort((one, other) => rank(one) - rank(other));
}

/** A restored vault holds it, but the live set does not: a newer vault may have revoked it. */
export const isInDoubt = (key: Key): boolean => key.restored?.missing === true && !isEnded(key);

export function keysToPublish(set: KeySet): Key[] {
  return orderedKeys(set).filter((key) => !isEnded(key) && !isInDoubt(key));
}

/** Finds one item by its kid or a unique start of one; failing that, by thumbprint in the same way. */
export function findByKid<T>(items: readonly T[], kid: string, jwkOf: (item: T) => Jwk, what: string): T {
  const tests: ((jwk: Jwk) => boolean | undefined)[] = [
    (jwk) => jwk.kid === kid,
    (jwk) => jwk.kid?.startsWith(kid),
    (jwk) => thumbprintOf(jwk).startsWith(kid),
  ];
  for (const test of kid ? tests : []) {
    const [match, ...others] = items.filter((item) => test(jwkOf(item)));
    if (match !== undefined && others.length === 0) return match;
    if (match !== undefined) {
      throw new KeyriteError(
        'key-ambiguous',
        `${quote(kid)} fits more than one ${what}. Give more of the kid, or the thumbprint.`,
      );
    }
  }
  throw new KeyriteError(
    'key-unknown',
    `No ${what} has a kid starting ${quote(kid)}. List the set's keys to find it.`,
  );
}

export const keyWith = (set: KeySet, thumbprint: string | null | undefined): Key | undefined =>
  set.keys.find((key) => key.thumbprint === thumbprint);

/** By its kid or, as a witness would say it, by "Key 3". */
export function findKey(set: KeySet, kid: string): Key {
  const number = Number(/^key (\d+)\b/i.exec(kid)?.[1]);
  const otherwise = set.keys.some((key) => key.kid.startsWith(kid))
    ? undefined
    : set.keys.find((key) => key.number === number || key.givenKid === kid);
  return (
    otherwise ??
    findByKid(set.keys, kid, (key) => ({ ...key.jwk, kid: key.kid }), `key of ${quote(set.name)}`)
  );
}

export function changeKey(set: KeySet, key: Key, change: Partial<Key>): KeySet {
  return {
    ...set,
    keys: set.keys.map((each) => (each.thumbprint === key.thumbprint ? { ...each, ...change } : each)),
  };
}

/** Moves the named keys to the front, in the order given. The rest keep their order. */
export function reorderKeys(set: KeySet, kids: string[]): KeySet {
  const front = kids.map((kid) => findKey(set, kid));
  if (new Set(front).size < front.length) {
    throw new KeyriteError('invalid-value', 'The order names one key twice. Name each key once.');
  }
  return { ...set, keys: [...front, ...set.keys.filter((key) => !front.includes(key))] };
}

export function checkAlgorithm(set: KeySet, alg: Algorithm): void {
  const { title, algorithms } = PROFILES[set.profile];
  if (!algorithms.includes(alg)) {
    throw new KeyriteError(
      'algorithm-not-allowed',
      `${title} does not work with ${alg} keys. Use one of ${algorithms.join(', ')}.`,
    );
  }
}

export type NewKey = Pick<
  Key,
  'kid' | 'alg' | 'label' | 'origin' | 'privateHalf' | 'offlineOnly' | 'kidGuessed'
> & {
  jwk: Jwk;
  /** Further members of its entry, such as a certificate. */
  members?: Record<string, unknown> | undefined;
  token?: string | undefined;
};

/** Appends a key in state `new`. A kid names one key for the life of the set. */
export function addKey(set: KeySet, { members, ...given }: NewKey, now: Instant): [KeySet, Key] {
  checkAlgorithm(set, given.alg);
  checkCount(keysToPublish(set).length + 1, LIMITS.publishedKeys, 'published keys in one set');
  const holder = set.keys.find((key) => key.kid === given.kid);
  if (holder) {
    throw new KeyriteError(
      'kid-taken',
      `The kid ${quote(given.kid)} already names another key of this set (${holder.state}), and verifiers may have cached it. Give the new key a kid of its own.`,
    );
  }
  const key: Key = {
    ...given,
    number: set.keys.length + 1,
    thumbprint: thumbprintOf(given.jwk),
    jwk: publicHalf({ ...members, ...keyMaterial(given.jwk), kid: given.kid, alg: given.alg, use: 'sig' }),
    state: 'new',
    createdAt: now,
    first: !set.everLive,
    overlap: 0,
  };
  return [{ ...set, keys: [...set.keys, key] }, key];
}
