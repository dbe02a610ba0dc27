/** The bundler gives age this in place of its JavaScript scrypt: the same function from OpenSSL, a third faster. */
import { scryptSync } from 'node:crypto';

export function scrypt(
  passphrase: string,
  salt: Uint8Array,
  { N, r, p, dkLen }: { N: number; r: number; p: number; dkLen: number },
): Uint8Array {
  return scryptSync(passphrase, salt, dkLen, { N, r, p, maxmem: 256 * r * (N + p) + 4096 });
}
