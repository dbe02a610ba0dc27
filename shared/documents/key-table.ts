/** Documents list each key once and refer to it by position, which keeps many prefixes within a few QR frames. */
import { canonicalJson } from '../digest';
import { KeyriteError } from '../errors';
import type { PublicJwk } from '../jwk';

type WithKeys<T, Item> = Omit<T, 'keys'> & { keys: Item[] };

export function packKeys<T extends { keys: PublicJwk[] }>(
  unpacked: readonly T[],
): { keys: PublicJwk[]; locations: WithKeys<T, number>[] } {
  const keys: PublicJwk[] = [];
  const positions = new Map<string, number>();
  const positionOf = (jwk: PublicJwk): number => {
    const text = canonicalJson(jwk);
    const position = positions.get(text) ?? keys.push(jwk) - 1;
    positions.set(text, position);
    return position;
  };
  return {
    keys,
    locations: unpacked.map((location) => ({ ...location, keys: location.keys.map(positionOf) })),
  };
}

export function unpackKeys<T extends { keys: number[] }>(packed: {
  keys: PublicJwk[];
  locations: T[];
}): WithKeys<T, PublicJwk>[] {
  const keyAt = (position: number): PublicJwk => {
    const jwk = packed.keys[position];
    if (!jwk)
      throw new KeyriteError(
        'malformed',
        'The document refers to a key that it does not list. Make it again.',
      );
    return jwk;
  };
  return packed.locations.map((location) => ({ ...location, keys: location.keys.map(keyAt) }));
}
