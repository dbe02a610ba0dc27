/** The rules for a Pelican registry's proof of possession. */
import { KeyriteError } from '../errors';
import { thumbprintOf } from '../jwk';
import { isEnded, keysToPublish } from '../keyset/keys';
import type { Key, KeySet } from '../keyset/model';
import { quote } from '../text';
import type { ChallengeSighting } from './payloads';

export function checkNonce(nonce: string | undefined, whose: string): string {
  if (nonce === undefined || !/^[0-9a-fA-F]{64}$/.test(nonce)) {
    throw new KeyriteError(
      'bad-nonce',
      `${whose} is not 64 hex digits. Signing other bytes could forge a token, so nothing was signed. Check the registry's address and the courier machine.`,
    );
  }
  return nonce;
}

/** The only bytes from outside that a token-signing key ever signs. They hold no dot, so they are no JWS input. */
export function proofPayload({ location, nonces }: Pick<ChallengeSighting, 'location' | 'nonces'>): string {
  const whose = `A nonce for ${quote(location)}`;
  return checkNonce(nonces?.client, whose) + checkNonce(nonces?.server, whose);
}

const canProve = (key: Key): boolean => key.privateHalf === 'held' && key.jwk.kty === 'EC';

/** The key that proves the right to change a prefix. A revoked one serves only to authorise its own removal. */
export function provingKey(set: KeySet, { location, status, keys, ancestorKeys }: ChallengeSighting): Key {
  const staying = keysToPublish(set).filter(canProve);
  if (!staying[0]) {
    throw new KeyriteError(
      'lockout',
      'The new set has no EC key whose private half is in this vault, so you could never update the registry again. Make or import one.',
    );
  }
  if (status === 'absent') {
    const key = ancestorKeys?.length
      ? staying.find(({ thumbprint }) => ancestorKeys.includes(thumbprint))
      : staying[0];
    if (key) return key;
    throw new KeyriteError(
      'not-owner',
      `${location} lies under a namespace that is registered to a key that this set does not hold. Import a key of the parent namespace, or ask its owner to register the prefix.`,
    );
  }
  // The registry looks the key up by kid and takes the first match.
  const reachable = keys
    .filter((jwk) => keys.find((other) => other.kid === jwk.kid) === jwk)
    .map(thumbprintOf);
  const ended = set.keys.filter((key) => isEnded(key) && canProve(key));
  const candidates = [...staying, ...ended.sort((one, other) => one.state.localeCompare(other.state))];
  const key = candidates.find(({ thumbprint }) => reachable.includes(thumbprint));
  if (key) return key;
  throw new KeyriteError(
    'not-owner',
    `${location} is registered under someone else's key: this set holds none of the private keys listed there. Import the origin's current key, or ask the registry's administrator to replace it.`,
  );
}
