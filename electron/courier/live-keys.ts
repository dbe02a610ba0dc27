import * as z from 'zod';
import { type Jwk, jwksSchema, publicHalf, type PublicJwk } from '../../shared/jwk';
import { checkCount, LIMITS } from '../../shared/limits';
import type { Reply } from '../network/http';
import { bodyOf } from '../network/replies';

export const discoverySchema = z.looseObject({ jwks_uri: z.string() });

/** A registry publishes whatever it was given, private members included. Those go no further. */
export function liveKeys(keys: Jwk[]): PublicJwk[] {
  checkCount(keys.length, LIMITS.publishedKeys, 'live keys in one set');
  return keys.map(publicHalf);
}

export function servedKeys(reply: Reply): PublicJwk[] {
  return liveKeys(bodyOf(jwksSchema, reply).keys);
}
