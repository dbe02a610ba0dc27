/**
 * Opens encrypted PKCS#8. Electron's BoringSSL has scrypt and HMAC-SHA-512, but not as parts of PKCS#8, so for PBES2
 * (RFC 8018) the key is derived here, in the same way on the command line and in the app.
 */
import { createDecipheriv, createPrivateKey, type DecipherGCM, pbkdf2Sync, scryptSync } from 'node:crypto';
import { fromBER, Integer, OctetString, Sequence } from 'asn1js';
import * as pki from 'pkijs';
import { attempt } from '../../shared/attempt';
import { KeyriteError } from '../../shared/errors';
import { unusable } from './found-key';
import { damaged, withPassphrase } from './mention';

const PBE = /^1\.2\.840\.113549\.1\.(5|12\.1)\.\d+$/;
const PBES2 = '1.2.840.113549.1.5.13';
const PBKDF2 = '1.2.840.113549.1.5.12';
const SCRYPT = '1.3.6.1.4.1.11591.4.11';
/** The one older scheme that every runtime has. */
const PKCS12_TRIPLE_DES = '1.2.840.113549.1.12.1.3';
const HMAC_SHA1 = '1.2.840.113549.2.7';
const HASHES = new Map([
  [HMAC_SHA1, 'sha1'],
  ['1.2.840.113549.2.8', 'sha224'],
  ['1.2.840.113549.2.9', 'sha256'],
  ['1.2.840.113549.2.10', 'sha384'],
  ['1.2.840.113549.2.11', 'sha512'],
]);
const CIPHERS = new Map([
  ['2.16.840.1.101.3.4.1.2', { name: 'aes-128-cbc', keyBytes: 16 }],
  ['2.16.840.1.101.3.4.1.22', { name: 'aes-192-cbc', keyBytes: 24 }],
  ['2.16.840.1.101.3.4.1.42', { name: 'aes-256-cbc', keyBytes: 32 }],
  ['2.16.840.1.101.3.4.1.6', { name: 'aes-128-gcm', keyBytes: 16 }],
  ['2.16.840.1.101.3.4.1.46', { name: 'aes-256-gcm', keyBytes: 32 }],
  ['1.2.840.113549.3.7', { name: 'des-ede3-cbc', keyBytes: 24 }],
]);
const MOST_ITERATIONS = 10_000_000;
const MOST_SCRYPT_BYTES = 1024 ** 3;

const REENCRYPT =
  'Encrypt a copy anew: "openssl pkcs8 -topk8 -provider default -provider legacy -in FILE -out copy.pem".';

export const unknownCipher = (name: string): KeyriteError =>
  unusable(`is encrypted in a way that Keyrite cannot open (${name}). ${REENCRYPT}`);

const tooCostly = (): KeyriteError =>
  new KeyriteError(
    'limit-exceeded',
    `Its passphrase would take too long or too much memory to try. ${REENCRYPT}`,
  );

type Derive = (passphrase: string, keyBytes: number) => Buffer;

function scryptWith(parameters: unknown): Derive {
  const [salt, ...numbers] = parameters instanceof Sequence ? parameters.valueBlock.value : [];
  const [N = 0, r = 0, p = 0] = numbers.map((each) =>
    each instanceof Integer ? Number(each.toBigInt()) : 0,
  );
  if (!(salt instanceof OctetString) || N < 2 || !Number.isInteger(Math.log2(N)) || r < 1 || p < 1)
    throw damaged('encryption header');
  if (128 * N * r * p > MOST_SCRYPT_BYTES) throw tooCostly();
  const options = { N, r, p, maxmem: 2 * MOST_SCRYPT_BYTES };
  return (passphrase, keyBytes) => scryptSync(passphrase, new Uint8Array(salt.getValue()), keyBytes, options);
}

function pbkdf2With(schema: unknown): Derive | undefined {
  const parameters = attempt(() => new pki.PBKDF2Params({ schema }));
  const salt: unknown = parameters?.salt;
  if (!parameters || !(salt instanceof OctetString)) throw damaged('encryption header');
  const { iterationCount, prf } = parameters;
  // A count too long for asn1js to decode reads as 0.
  if (iterationCount < 1 || iterationCount > MOST_ITERATIONS) throw tooCostly();
  const hash = HASHES.get(prf?.algorithmId ?? HMAC_SHA1);
  if (!hash) return undefined;
  return (passphrase, keyBytes) =>
    pbkdf2Sync(passphrase, new Uint8Array(salt.getValue()), iterationCount, keyBytes, hash);
}

type Decrypt = (passphrase: string) => Buffer;

function pbes2With(schema: unknown, ciphertext: Uint8Array): Decrypt | undefined {
  const parameters = attempt(() => new pki.PBES2Params({ schema }));
  if (!parameters) throw damaged('encryption header');
  const { keyDerivationFunc: kdf, encryptionScheme } = parameters;
  const cipher = CIPHERS.get(encryptionScheme.algorithmId);
  // CBC's parameter is its IV. GCM has a nonce and the length of the tag, which ends the ciphertext (RFC 5084).
  const given: unknown = encryptionScheme.algorithmParams;
  const [iv, tag] = given instanceof Sequence ? given.valueBlock.value : [given];
  // RustCrypto has written a bare nonce, with a whole tag.
  const tagBytes = tag instanceof Integer ? tag.valueBlock.valueDec : given instanceof Sequence ? 12 : 16;
  const deriveWith =
    kdf.algorithmId === SCRYPT ? scryptWith : kdf.algorithmId === PBKDF2 ? pbkdf2With : undefined;
  const derive = deriveWith?.(kdf.algorithmParams);
  if (!cipher || !derive || !(iv instanceof OctetString)) return undefined;
  return (passphrase) => {
    const decipher = createDecipheriv(
      cipher.name,
      derive(passphrase, cipher.keyBytes),
      new Uint8Array(iv.getValue()),
    );
    const end = cipher.name.endsWith('gcm') ? -tagBytes : undefined;
    if (end) (decipher as DecipherGCM).setAuthTag(ciphertext.subarray(end));
    return Buffer.concat([decipher.update(ciphertext.subarray(0, end)), decipher.final()]);
  };
}

/** One wrong passphrase in 256 leaves valid padding, but not DER that fills the plaintext exactly. */
const isWholeDer = (bytes: Buffer): boolean =>
  bytes[0] === 0x30 && fromBER(new Uint8Array(bytes)).offset === bytes.length;

/** The plain PKCS#8. Undefined if the bytes are not encrypted PKCS#8. */
export function decryptPkcs8(der: Buffer, passphrase: string | undefined): Buffer | undefined {
  const sealed = attempt(() => pki.PKCS8ShroudedKeyBag.fromBER(new Uint8Array(der)));
  if (!sealed || !PBE.test(sealed.encryptionAlgorithm.algorithmId)) return undefined;
  const { algorithmId } = sealed.encryptionAlgorithm;
  const ciphertext = new Uint8Array(sealed.encryptedData.getValue());
  const own =
    algorithmId === PBES2 ? pbes2With(sealed.encryptionAlgorithm.algorithmParams, ciphertext) : undefined;
  const pkcs8 = { type: 'pkcs8', format: 'der' } as const;
  const decrypt: Decrypt =
    own ?? ((spelling) => createPrivateKey({ ...pkcs8, key: der, passphrase: spelling }).export(pkcs8));
  try {
    return withPassphrase(passphrase, (spelling) => attempt(() => [decrypt(spelling)].find(isWholeDer)));
  } catch (error) {
    if (own || algorithmId === PKCS12_TRIPLE_DES || passphrase === undefined) throw error;
    throw new KeyriteError(
      'key-encrypted',
      `did not open, and is encrypted in an old or rare way that Keyrite may lack, so the passphrase may well be right. ${REENCRYPT}`,
    );
  }
}
