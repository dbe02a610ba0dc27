/**
 * The bundler gives age this in place of its JavaScript scrypt. The fastest scrypt to be had is hash-wasm's, twice as
 * fast as Electron's own, but it is asynchronous and age calls scrypt synchronously. So a decryption runs twice: once to
 * learn what age asks for, and again with the answer ready.
 */
import { scryptSync } from 'node:crypto';
import { scrypt as wasmScrypt } from 'hash-wasm/dist/scrypt.umd.min.js';

type Scrypt = (
  passphrase: string,
  salt: Uint8Array,
  cost: { N: number; r: number; p: number; dkLen: number },
) => Uint8Array;

/** For encryption, which draws a new salt each time and so cannot be run twice. */
const native: Scrypt = (passphrase, salt, { N, r, p, dkLen }) =>
  scryptSync(passphrase, salt, dkLen, { N, r, p, maxmem: 256 * r * (N + p) + 4096 });

let current = native;

export const scrypt: Scrypt = (...args) => current(...args);

/** `decrypt` must ask for the same key each time, and no other age passphrase work may be under way on this thread. */
export async function withFastScrypt<T>(decrypt: () => Promise<T>): Promise<T> {
  let deriving: Promise<Uint8Array> | undefined;
  current = (password, salt, { N, r, p, dkLen }) => {
    deriving = wasmScrypt({
      password,
      salt,
      costFactor: N,
      blockSize: r,
      parallelism: p,
      hashLength: dkLen,
      outputType: 'binary',
    });
    throw new Error('The key is being derived');
  };
  try {
    return await decrypt();
  } catch (error) {
    if (!deriving) throw error;
    // hash-wasm refuses an empty passphrase, and may be short of memory.
    const key = await deriving.catch(() => undefined);
    current = key ? () => key : native;
    return await decrypt();
  } finally {
    current = native;
  }
}
