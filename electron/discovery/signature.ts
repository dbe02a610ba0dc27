/** Has OpenSSL check the signature of a token that is already parsed, with the parameters of RFC 7518. */
import { constants, type KeyObject, verify } from 'node:crypto';
import { thumbprintOf } from '../../shared/jwk';
import type { Token } from '../../shared/tokens/compact';
import type { Signer } from '../../shared/tokens/report';
import type { LoadedKey } from './jwks';

const PSS = { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: constants.RSA_PSS_SALTLEN_DIGEST };

function verifies(alg: string, key: KeyObject, signed: Buffer, signature: Buffer): boolean {
  const digest = alg.startsWith('Ed') ? null : `sha${alg.slice(2)}`;
  try {
    return verify(
      digest,
      signed,
      { key, dsaEncoding: 'ieee-p1363', ...(alg.startsWith('PS') && PSS) },
      signature,
    );
  } catch {
    return false;
  }
}

/** `keys` come from `chooseKeys`, so each is of the type and curve that the token's algorithm names. */
export function findSigner({ compact, header }: Token, keys: readonly LoadedKey[]): Signer | undefined {
  const alg = String(header.alg);
  const dot = compact.lastIndexOf('.');
  const signed = Buffer.from(compact.slice(0, dot));
  const signature = Buffer.from(compact.slice(dot + 1), 'base64url');
  // Decoders ignore the spare bits of the last character, so an edit there would otherwise pass.
  if (signature.toString('base64url') !== compact.slice(dot + 1)) return undefined;
  const { jwk } =
    keys.find(({ keyObject }) => keyObject && verifies(alg, keyObject, signed, signature)) ?? {};
  return jwk && { kid: jwk.kid ?? null, thumbprint: thumbprintOf(jwk), alg };
}
