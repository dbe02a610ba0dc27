/**
 * The bundler gives age this in place of its JavaScript scrypt. hash-wasm's is twice as fast as Electron's own, but it is
 * asynchronous and age calls scrypt synchronously. So for a decryption the key is derived just before age asks for it.
 */
import { scryptSync } from 'node:crypto';
import type { Identity } from 'age-encryption';
import { scrypt as wasmScrypt } from 'hash-wasm/dist/scrypt.umd.min.js';

type Request = [
  passphrase: string,
  salt: Uint8Array,
  cost: { N: number; r: number; p: number; dkLen: number },
];

/** What age puts before a file's salt, and the highest log2 N that it accepts. */
const SALT_LABEL = Buffer.from('age-encryption.org/v1/scrypt');
const HIGHEST_WORK_FACTOR = 20;

let derived: { request: string; key: Uint8Array } | undefined;

const describe = (...[passphrase, salt, { N, r, p, dkLen }]: Request): string =>
  JSON.stringify([passphrase, [...salt], N, r, p, dkLen]);

/** A key derived ahead answers once, and only the very same request. */
export function scrypt(...request: Request): Uint8Array {
  const ahead = derived;
  derived = undefined;
  if (ahead?.request === describe(...request)) return ahead.key;
  const [passphrase, salt, { N, r, p, dkLen }] = request;
  return scryptSync(passphrase, salt, dkLen, { N, r, p, maxmem: 256 * r * (N + p) + 4096 });
}

/** An identity that opens nothing. Added before the passphrase, it leaves `scrypt` its answer. */
export const derivingAhead = (password: string): Identity => ({
  async unwrapFileKey([stanza]) {
    const [type, fileSalt = '', workFactor] = stanza?.args ?? [];
    if (type !== 'scrypt' || !(Number(workFactor) <= HIGHEST_WORK_FACTOR)) return null;
    const salt = Buffer.concat([SALT_LABEL, Buffer.from(fileSalt, 'base64')]);
    const cost = { N: 2 ** Number(workFactor), r: 8, p: 1, dkLen: 32 };
    const key = await wasmScrypt({
      password,
      salt,
      costFactor: cost.N,
      blockSize: cost.r,
      parallelism: cost.p,
      hashLength: cost.dkLen,
      outputType: 'binary',
      // hash-wasm refuses an empty passphrase, and may be short of memory.
    }).catch(() => undefined);
    derived = key && { request: describe(password, salt, cost), key };
    return null;
  },
});
