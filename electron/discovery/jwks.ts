/** Reading a key set from a file or a reply, entry by entry, so that one bad key does not hide the good ones. */
import { createHash, type KeyObject, X509Certificate } from 'node:crypto';
import { attempt } from '../../shared/attempt';
import type { SeenCertificate } from '../../shared/discovery/examine-entry';
import { KeyriteError } from '../../shared/errors';
import { isRecord, tryParseJson } from '../../shared/json';
import type { Jwk } from '../../shared/jwk';
import { checkCount, LIMITS } from '../../shared/limits';
import type { Profile } from '../../shared/profiles/profile';
import { decodeText } from '../../shared/text';
import { isJwk, keyFault, type Listed } from '../../shared/tokens/signing-keys';
import { derivedKid, publicKeyObject } from '../keys/key-pairs';
import { describeInput, type Input } from '../storage/input';

export interface LoadedKey extends Listed {
  /** Set when there is no fault. */
  keyObject?: KeyObject;
}

/** Parses a saved or fetched document. A `Bearer ` pasted in front of it is no part of any JSON. */
export function jsonIn(text: string, what: string): unknown {
  return tryParseJson(withoutBearer(text), what);
}

export const withoutBearer = (text: string): string => text.trimStart().replace(/^bearer\s/i, '');

/** The entries of a JWKS, whatever each is. Undefined if `json` is no JWKS. */
export function entriesOf(json: unknown, what: string): unknown[] | undefined {
  if (!isRecord(json) || !Array.isArray(json.keys)) return undefined;
  checkCount(json.keys.length, LIMITS.publishedKeys, `keys in ${what}`);
  return json.keys as unknown[];
}

/** The entries of a JWKS file as they are written, or the public keys of any other key file under the profile's kids. */
export async function entriesInFile(input: Input, profile: Profile): Promise<unknown[]> {
  const what = describeInput(input);
  const text = decodeText(input.bytes);
  const json = jsonIn(text, what);
  // The importer would salvage keys from it, but without the members that restrict them.
  if (json === undefined && /["“]keys["”]/.test(text)) {
    throw new KeyriteError(
      'malformed',
      `${what} is incomplete or is not valid JSON. Save the whole JWKS again, as plain text with nothing around it.`,
    );
  }
  const loose = [json].flat();
  if (isRecord(json) && 'jwks_uri' in json)
    throw new KeyriteError(
      'wrong-kind',
      `${what} is a discovery document. Give the JWKS that its jwks_uri names.`,
    );
  return (
    entriesOf(loose.some(isJwk) ? { keys: loose } : json, what) ??
    (await import('../keys/read-keys')).readKeys(input).keys.map(({ publicJwk, kid, alg, members }) => ({
      ...members,
      ...publicJwk,
      kid: kid ?? derivedKid(profile, publicJwk),
      alg,
      use: 'sig',
    }))
  );
}

export function loadKey(entry: unknown): LoadedKey {
  const jwk: Jwk = isJwk(entry) ? entry : { ...(isRecord(entry) && entry), kty: '', kid: undefined };
  const fault = keyFault(entry);
  if (fault) return { jwk, fault };
  try {
    return { jwk, fault, keyObject: publicKeyObject(jwk) };
  } catch {
    return { jwk, fault: 'has members that are missing or do not make a key' };
  }
}

export function certificateOf({ jwk: { x5c }, keyObject }: LoadedKey): SeenCertificate | undefined {
  const chain = (Array.isArray(x5c) ? x5c : []).map((each) =>
    attempt(() => new X509Certificate(Buffer.from(String(each), 'base64'))),
  );
  const [leaf] = chain;
  if (!leaf || !keyObject || chain.includes(undefined)) return undefined;
  const hash = (name: string): string => createHash(name).update(leaf.raw).digest('base64url');
  return {
    ownKey: attempt(() => leaf.publicKey.equals(keyObject)) === true,
    thumbprints: { x5t: hash('sha1'), 'x5t#S256': hash('sha256') },
  };
}
