/** Turns a key, however it was written, into one normal JWK that is proven to work. */
import { createPublicKey, type KeyObject, sign, verify } from 'node:crypto';
import { KeyriteError } from '../../shared/errors';
import {
  type Algorithm,
  algorithmsOf,
  type Jwk,
  keyMaterial,
  type PrivateJwk,
  privateJwkSchema,
  type PublicJwk,
  thumbprintOf,
} from '../../shared/jwk';
import { quote } from '../../shared/text';
import { privateKeyObject, publicKeyObject } from './key-pairs';

export interface FoundKey {
  thumbprint: string;
  alg: Algorithm;
  /** The kid that the file gives it. */
  kid?: string | undefined;
  publicJwk: PublicJwk;
  privateJwk?: PrivateJwk;
}

const SUPPORTED = 'Keyrite takes P-256, P-384, P-521, RSA and Ed25519 keys';
const RSA_BITS = { least: 2048, most: 16384 };
const COORDINATE_BYTES = new Map<unknown, number>([
  ['P-256', 32],
  ['P-384', 48],
  ['P-521', 66],
]);

/** The message continues a sentence that starts with the file's name. */
export const unusable = (cause: string): KeyriteError => new KeyriteError('key-unusable', cause);

const mismatch = (): KeyriteError =>
  unusable('holds a private key that does not match its public key. Export the key again from its source.');

function exportJwk(key: KeyObject): Jwk {
  try {
    const jwk = key.export({ format: 'jwk' });
    return { ...jwk, kty: jwk.kty ?? '', kid: undefined };
  } catch {
    return { kty: '' };
  }
}

/** Node accepts a private key that carries another key's public half. Only a signature shows it. */
function proveUsable(privateKey: KeyObject, publicJwk: Jwk): void {
  const digest = publicJwk.kty === 'OKP' ? null : 'sha256';
  const message = Buffer.from('Keyrite import check');
  let works = false;
  try {
    works = verify(digest, message, publicKeyObject(publicJwk), sign(digest, message, privateKey));
  } catch {
    // A key that cannot sign is reported like one that signs wrongly.
  }
  if (!works) throw mismatch();
}

export function fromKeyObject(key: KeyObject): FoundKey {
  const { modulusLength: bits, publicExponent, namedCurve } = key.asymmetricKeyDetails ?? {};
  const publicJwk = keyMaterial(exportJwk(key.type === 'private' ? createPublicKey(key) : key));
  const [alg] = algorithmsOf(publicJwk);
  if (!alg)
    throw unusable(`holds a key of type ${namedCurve ?? key.asymmetricKeyType ?? 'unknown'}. ${SUPPORTED}.`);
  if (bits !== undefined && (bits < RSA_BITS.least || bits > RSA_BITS.most)) {
    throw unusable(
      `holds a ${bits}-bit RSA key; verifiers take ${RSA_BITS.least} to ${RSA_BITS.most} bits. Make a new key.`,
    );
  }
  if (bits !== undefined && ((publicExponent ?? 0n) < 3n || (publicExponent ?? 0n) % 2n === 0n)) {
    throw unusable('holds an RSA key whose exponent is not valid. Export the key again from its source.');
  }
  const found = { thumbprint: thumbprintOf(publicJwk), alg, publicJwk };
  if (key.type !== 'private') return found;
  proveUsable(key, publicJwk);
  return { ...found, privateJwk: privateJwkSchema.parse(exportJwk(key)) };
}

/** Some libraries drop a coordinate's leading zero and others add a sign byte. Either would change the thumbprint. */
function withFullCoordinates(jwk: Jwk): Jwk {
  const size = COORDINATE_BYTES.get(jwk.crv);
  if (jwk.kty !== 'EC' || !size) return jwk;
  const resize = (value: unknown): unknown => {
    if (typeof value !== 'string') return value;
    const hex = Buffer.from(value, 'base64')
      .toString('hex')
      .replace(/^(00)+/, '');
    return Buffer.from(hex.padStart(2 * size, '0'), 'hex').toString('base64url');
  };
  return { ...jwk, x: resize(jwk.x), y: resize(jwk.y), ...('d' in jwk && { d: resize(jwk.d) }) };
}

export function fromJwk(given: Jwk): FoundKey {
  if (given.kty === 'oct') {
    throw unusable(
      'holds a symmetric key, which cannot be published: anyone could sign with it. Make a key pair.',
    );
  }
  if (given.use === 'enc')
    throw unusable('holds a key marked for encryption ("use": "enc"). Import a signing key.');
  if (algorithmsOf(given).length === 0) {
    throw unusable(
      `holds a key of type ${quote(String(typeof given.crv === 'string' ? given.crv : given.kty), 40)}. ${SUPPORTED}.`,
    );
  }
  // Node's decoder passes over what is not base64, which would make another key of it.
  const garbled = ['n', 'e', 'x', 'y'].find(
    (name) => typeof given[name] === 'string' && /[^\w+/=\s-]/.test(given[name]),
  );
  if (garbled)
    throw unusable(`holds a JWK whose "${garbled}" is not base64url. Copy the key again from its source.`);
  const jwk = withFullCoordinates(given);
  let keys: [KeyObject, KeyObject | undefined];
  try {
    keys = [publicKeyObject(jwk), 'd' in jwk ? privateKeyObject(jwk) : undefined];
  } catch {
    throw unusable(
      'holds a JWK whose members are incomplete or do not match. Export the key again, as PKCS#8 if you can.',
    );
  }
  const declared = fromKeyObject(keys[0]);
  const found = keys[1] ? fromKeyObject(keys[1]) : declared;
  if (found.thumbprint !== declared.thumbprint) throw mismatch();

  const named = given.alg === 'Ed25519' ? 'EdDSA' : (given.alg ?? found.alg);
  const alg = algorithmsOf(found.publicJwk).find((each) => each === named);
  if (!alg) {
    throw unusable(
      `marks its key for ${quote(JSON.stringify(named).replaceAll('"', ''), 40)}, which Keyrite does not use with such a key. Correct or remove "alg".`,
    );
  }
  return { ...found, alg, kid: given.kid || undefined };
}
