/** Reads a key that is plain DER. Electron's BoringSSL knows fewer kinds than Node's OpenSSL, so the rarer are unwrapped first. */
import { createPrivateKey, createPublicKey, type KeyObject } from 'node:crypto';
import { Constructed, fromBER, Integer, ObjectIdentifier, OctetString, Sequence } from 'asn1js';
import * as pki from 'pkijs';
import { attempt } from '../../shared/attempt';
import type { Algorithm, Jwk } from '../../shared/jwk';
import type { Certificate } from './certificate';
import { fromKeyObject, fromNumbers, unsupportedType, unusable } from './found-key';
import { damaged, type KeyMention, type Mention, mention } from './mention';

const RSA = '1.2.840.113549.1.1.1';
const RSA_PSS = '1.2.840.113549.1.1.10';
const RSA_OAEP = '1.2.840.113549.1.1.7';
const EC = '1.2.840.10045.2.1';
const ED25519 = '1.3.101.112';
const CURVES = ['1.2.840.10045.3.1.7', '1.3.132.0.34', '1.3.132.0.35'];
const OTHER_TYPES = new Map([
  ['1.2.840.10040.4.1', 'dsa'],
  ['1.2.840.113549.1.3.1', 'dh'],
  ['1.3.101.110', 'x25519'],
  ['1.3.101.111', 'x448'],
  ['1.3.101.113', 'ed448'],
  ['1.2.840.10045.3.1.1', 'prime192v1'],
  ['1.3.36.3.3.2.8.1.1.7', 'brainpoolP256r1'],
  ['1.3.132.0.10', 'secp256k1'],
  ['1.2.156.10197.1.301', 'SM2'],
  ['2.16.840.1.101.3.4.3.17', 'ML-DSA-44'],
  ['2.16.840.1.101.3.4.3.18', 'ML-DSA-65'],
  ['2.16.840.1.101.3.4.3.19', 'ML-DSA-87'],
]);
const PSS_ALGORITHMS = new Map<string, Algorithm>([
  [pki.id_sha256, 'PS256'],
  [pki.id_sha384, 'PS384'],
  [pki.id_sha512, 'PS512'],
]);

/** PKCS#8 or SPKI, taken apart. */
interface Wrapped {
  algorithm: pki.AlgorithmIdentifier;
  inner: Buffer;
  /** The fields of PKCS#8. Version 2 (RFC 5958) adds the public key to them. */
  fields?: Sequence['valueBlock']['value'];
}

function unwrap(der: Buffer): Wrapped | undefined {
  const outer = attempt(() => fromBER(new Uint8Array(der)));
  if (!outer || outer.offset < 0 || !(outer.result instanceof Sequence)) return undefined;
  const fields = outer.result.valueBlock.value;
  const [version, schema, secret] = fields;
  if (version instanceof Integer && secret instanceof OctetString) {
    const algorithm = attempt(() => new pki.AlgorithmIdentifier({ schema }));
    return algorithm && { algorithm, inner: Buffer.from(secret.getValue()), fields };
  }
  return attempt(() => {
    const { algorithm, subjectPublicKey } = new pki.PublicKeyInfo({ schema: outer.result });
    return { algorithm, inner: Buffer.from(subjectPublicKey.valueBlock.valueHexView) };
  });
}

function nativeKey(der: Buffer): KeyObject | undefined {
  const given = { key: der, format: 'der' } as const;
  const readers = [
    ...(['pkcs8', 'sec1', 'pkcs1'] as const).map((type) => () => createPrivateKey({ ...given, type })),
    ...(['spki', 'pkcs1'] as const).map((type) => () => createPublicKey({ ...given, type })),
  ];
  for (const read of readers) {
    const key = attempt(read);
    if (key) return key;
  }
  return undefined;
}

function required(key: KeyObject | undefined): KeyObject {
  if (!key) throw damaged('key');
  return key;
}

/** JWS fixes the mask's hash and the salt's length by the algorithm (RFC 7518, section 3.5). */
function pssAlgorithm(schema: unknown): Algorithm | undefined {
  if (!(schema instanceof Sequence)) return undefined;
  const limits = attempt(() => new pki.RSASSAPSSParams({ schema }));
  const alg = PSS_ALGORITHMS.get(limits?.hashAlgorithm.algorithmId ?? '');
  if (alg && (limits?.saltLength ?? 0) <= Number(alg.slice(2)) / 8) return alg;
  throw unusable(
    'holds an RSA-PSS key confined to a hash or salt that none of PS256, PS384 and PS512 uses. Make a new key.',
  );
}

function readPss({ algorithm, inner }: Wrapped): KeyMention {
  const key = fromKeyObject(required(nativeKey(inner)));
  const stated = pssAlgorithm(algorithm.algorithmParams);
  const alg = stated ?? 'PS256';
  const mend = `the key is of type RSA-PSS, which a JWK cannot say. It is stored as an RSA key for ${alg}.`;
  return { key: { ...key, alg, mended: [...(key.mended ?? []), mend] }, algStated: stated !== undefined };
}

/** Version 2 states the public key as well, and it must be this key's. */
function readEd25519(fields: NonNullable<Wrapped['fields']>): KeyMention {
  const [, algorithm, secret, ...more] = fields;
  const value = [new Integer({ value: 0 }), algorithm, secret].filter((field) => field !== undefined);
  const key = fromKeyObject(required(nativeKey(Buffer.from(new Sequence({ value }).toBER()))));
  const stated = more.find(({ idBlock }) => idBlock.tagNumber === 1);
  if (!stated || !key.privateJwk) return { key };
  const x = Buffer.from(stated.toBER()).subarray(-32).toString('base64url');
  return { key: fromNumbers({ ...key.privateJwk, x }) };
}

function readWrapped(wrapped: Wrapped, der: Buffer): KeyMention {
  const { algorithmId } = wrapped.algorithm;
  const parameters: unknown = wrapped.algorithm.algorithmParams;
  if (algorithmId === RSA_PSS) return readPss(wrapped);
  if (algorithmId === RSA_OAEP)
    return { key: fromKeyObject(required(nativeKey(wrapped.inner))), encrypts: 'its type is RSA-OAEP' };
  if (algorithmId === ED25519 && wrapped.fields) return readEd25519(wrapped.fields);
  const key = nativeKey(der);
  if (key?.asymmetricKeyType) return { key: fromKeyObject(key) };
  const type =
    algorithmId === EC && parameters instanceof ObjectIdentifier ? parameters.getValue() : algorithmId;
  const numbers = type === RSA ? rsaNumbers(wrapped.inner) : undefined;
  if (numbers) return { key: fromNumbers(numbers) };
  if ([RSA, EC, ED25519, ...CURVES].includes(type)) throw damaged('key');
  throw unsupportedType(OTHER_TYPES.get(type) ?? type);
}

/** BoringSSL does not load a key with a third prime or a wrong coefficient, so its numbers are read apart. */
function rsaNumbers(der: Buffer): Jwk | undefined {
  return attempt(() => ({ ...pki.RSAPrivateKey.fromBER(new Uint8Array(der)).toJSON(), kty: 'RSA' }));
}

/** The curve that a SEC1 key names, in its field [0]. Neither BoringSSL nor pkijs loads a key on one that it lacks. */
function sec1Curve(der: Buffer): string | undefined {
  const outer = attempt(() => fromBER(new Uint8Array(der)).result);
  const [version, , tagged] = outer instanceof Sequence ? outer.valueBlock.value : [];
  const [curve] =
    tagged instanceof Constructed && tagged.idBlock.tagNumber === 0 ? tagged.valueBlock.value : [];
  return version instanceof Integer && curve instanceof ObjectIdentifier ? curve.getValue() : undefined;
}

/** Undefined if the bytes are no key. */
export function keyInDer(der: Buffer): Mention | undefined {
  const wrapped = unwrap(der);
  if (wrapped) return mention(() => readWrapped(wrapped, der));
  const key = nativeKey(der);
  if (key) return mention(() => ({ key: fromKeyObject(key) }));
  const curve = sec1Curve(der);
  if (curve && !CURVES.includes(curve))
    return { fault: unsupportedType(OTHER_TYPES.get(curve) ?? curve).message };
  const numbers = rsaNumbers(der);
  return numbers && mention(() => ({ key: fromNumbers(numbers) }));
}

export function keyOfCertificate(certificate: Certificate): Mention {
  const found = keyInDer(certificate.spki);
  if (!found) throw damaged('certificate');
  return { ...found, certificate };
}
