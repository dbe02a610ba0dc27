/** Reads a JWK: its key, what it is marked for, and the members that go with it. */
import { attempt } from '../../shared/attempt';
import { isRecord, tryParseJson } from '../../shared/json';
import { algorithmsOf, type Jwk, publicHalf } from '../../shared/jwk';
import { quote } from '../../shared/text';
import { listed, shown } from '../../shared/tokens/compact';
import { encryptionMark } from '../../shared/tokens/signing-keys';
import { leafOf } from './certificate';
import { keyOfCertificate } from './der-keys';
import { type FoundKey, fromNumbers, NUMBERS, unusable } from './found-key';
import { type KeyMention } from './mention';

const OWN_MEMBERS = ['kty', 'crv', 'kid', 'alg', 'use', 'key_ops', 'ext', ...NUMBERS];
const CERTIFICATE_MEMBERS = ['x5c', 'x5t', 'x5t#S256'];
/** Beside a private key, a member that no standard names may be a secret too. */
const KNOWN_PUBLIC = [...CERTIFICATE_MEMBERS, 'x5u', 'issuer', 'iat', 'nbf', 'exp'];

/** JWKs anywhere in a JSON value: alone, in a JWKS or an array, or in a string as a Pelican registry keeps them. */
export function jwksIn(value: unknown): Record<string, unknown>[] {
  if (typeof value === 'string')
    return value.includes('"kty"') ? jwksIn(tryParseJson(value, 'A string in it')) : [];
  if (isRecord(value) && typeof value.kty === 'string') return [value];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(jwksIn) : [];
}

/** The algorithm that a file names for a key, which must suit the key. */
export function statedAlgorithm(key: FoundKey, stated: unknown): FoundKey['alg'] {
  const named = stated === 'Ed25519' ? 'EdDSA' : (stated ?? key.alg);
  const alg = algorithmsOf(key.publicJwk).find((each) => each === named);
  if (alg) return alg;
  throw unusable(
    `marks its key for ${quote(JSON.stringify(named).replaceAll('"', ''), 40)}, which Keyrite does not use with such a key. Correct or remove "alg".`,
  );
}

function otherMembers(jwk: Jwk, mended: string[]): Record<string, unknown> {
  const others = Object.entries(publicHalf(jwk)).filter(([name]) => !OWN_MEMBERS.includes(name));
  const kept = others.filter(
    ([name, value]) =>
      (KNOWN_PUBLIC.includes(name) || !('d' in jwk)) && !/PRIVATE KEY|"d\\*":/.test(JSON.stringify(value)),
  );
  const left = others.filter((member) => !kept.includes(member)).map(([name]) => name);
  if (left.length > 0) mended.push(`${listed(left)} may be secret, and was left out of the key's entry.`);
  if (jwk.key_ops === undefined) return Object.fromEntries(kept);
  if (JSON.stringify(jwk.key_ops) !== '["verify"]')
    mended.push(
      `"key_ops" is ${shown(jwk.key_ops)}. The public entry has ["verify"], which is all that a verifier does.`,
    );
  return { ...Object.fromEntries(kept), key_ops: ['verify'] };
}

export function readJwk(entry: Record<string, unknown>): KeyMention {
  const kid = typeof entry.kid === 'string' || typeof entry.kid === 'number' ? String(entry.kid) : undefined;
  const jwk: Jwk = { ...entry, kty: String(entry.kty), kid };
  const key = fromNumbers(jwk);
  const encrypts = encryptionMark(jwk);
  if (encrypts) return { key, encrypts };
  const operations = jwk.key_ops;
  if (Array.isArray(operations) && !operations.includes('sign') && !operations.includes('verify'))
    throw unusable(`holds a key whose "key_ops" allows neither signing nor verifying. Import a signing key.`);

  const alg = statedAlgorithm(key, jwk.alg);
  const mended = [...(key.mended ?? [])];
  if (entry.kid !== undefined && entry.kid !== kid)
    mended.push(
      `the kid ${shown(entry.kid)} is not text, and was ${kid === undefined ? 'left out' : 'made so'}.`,
    );
  if (jwk.alg === 'Ed25519')
    mended.push('"alg" is "Ed25519". It is stored as "EdDSA", which more verifiers know.');
  if (jwk.use !== undefined && jwk.use !== 'sig')
    mended.push(`"use" is ${shown(jwk.use)}. It is stored as "sig".`);

  const members = otherMembers(jwk, mended);
  const leaf = leafOf(members.x5c);
  const certified = leaf && attempt(() => keyOfCertificate(leaf));
  const ownLeaf = certified && 'key' in certified && certified.key.thumbprint === key.thumbprint;
  if ('x5c' in members && !ownLeaf) {
    for (const name of CERTIFICATE_MEMBERS) delete members[name];
    mended.push('"x5c" does not start with a certificate of the key, and was left out with its thumbprints.');
  }
  return {
    key: { ...key, alg, kid, members, mended },
    certificate: ownLeaf ? leaf : undefined,
    signs: jwk.use === 'sig',
    algStated: jwk.alg !== undefined,
  };
}
