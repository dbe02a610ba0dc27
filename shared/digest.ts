import { sha256 } from '@noble/hashes/sha2.js';
import { base64urlnopad } from '@scure/base';
import { wordlist } from '@scure/bip39/wordlists/english.js';
import canonicalize from 'canonicalize';
import * as z from 'zod';
import { KeyriteError } from './errors';
import { encodeText } from './text';

/** SHA-256 as unpadded base64url. */
export const digestSchema = z.string().regex(/^[\w-]{42}[AEIMQUYcgkosw048]$/);

export function digestOfBytes(bytes: Uint8Array): string {
  return base64urlnopad.encode(sha256(bytes));
}

/** RFC 8785. */
export function canonicalJson(value: unknown): string {
  try {
    return canonicalize(value) ?? 'null';
  } catch {
    throw new KeyriteError(
      'malformed',
      'The JSON holds a number that is too large to have a canonical form. Correct it at its source.',
    );
  }
}

export function digestOf(value: unknown): string {
  return digestOfBytes(encodeText(canonicalJson(value)));
}

/** The first 66 bits of a digest as six words of the BIP-39 English list, for reading aloud. */
export function checkWords(digest: string): string[] {
  const bits = [...base64urlnopad.decode(digest)].map((byte) => byte.toString(2).padStart(8, '0')).join('');
  return [0, 11, 22, 33, 44, 55].flatMap(
    (start) => wordlist[parseInt(bits.slice(start, start + 11), 2)] ?? [],
  );
}
