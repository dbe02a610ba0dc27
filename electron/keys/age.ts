/** All of Keyrite's encryption, which is age's. */
import { concatBytes } from '@noble/hashes/utils.js';
import { armor, Decrypter, Encrypter, generateX25519Identity, identityToRecipient } from 'age-encryption';
import { KeyriteError } from '../../shared/errors';
import { decodeText, encodeText, quote } from '../../shared/text';
import { scryptIdentity, scryptRecipient } from './age-scrypt';

/** log2 N of age-scrypt, as the `age` command chooses it. */
export const WORK_FACTOR = 18;

export interface AgeIdentity {
  identity: string;
  recipient: string;
}

export async function newIdentity(): Promise<AgeIdentity> {
  const identity = await generateX25519Identity();
  return { identity, recipient: await identityToRecipient(identity) };
}

/** Every valid identity in an identity file's text, in order. As for `age`, a line that begins with # is a comment. */
export async function findIdentities(text: string): Promise<AgeIdentity[]> {
  const found = new Set(text.replace(/^[ \t]*#.*$/gm, '').match(/AGE-SECRET-KEY-1[0-9A-Z]{58}/g));
  const identities: AgeIdentity[] = [];
  for (const identity of found) {
    const recipient = await identityToRecipient(identity).catch(() => undefined);
    if (recipient) identities.push({ identity, recipient });
  }
  return identities;
}

export async function findIdentity(text: string): Promise<AgeIdentity | undefined> {
  return (await findIdentities(text))[0];
}

/** Given bytes in place of a stream, the library collects its output through `Response`, which copies it several times. */
async function streamed(
  input: Uint8Array | string,
  cipher: (stream: ReadableStream<Uint8Array>) => Promise<ReadableStream<Uint8Array>>,
): Promise<Uint8Array> {
  const source = new ReadableStream<Uint8Array>({
    start(controller) {
      controller.enqueue(typeof input === 'string' ? encodeText(input) : input);
      controller.close();
    },
  });
  const chunks: Uint8Array[] = [];
  for await (const chunk of await cipher(source)) chunks.push(chunk);
  return concatBytes(...chunks);
}

export async function encryptTo(recipient: string, plaintext: Uint8Array | string): Promise<Uint8Array> {
  try {
    const encrypter = new Encrypter();
    encrypter.addRecipient(recipient);
    return await streamed(plaintext, (stream) => encrypter.encrypt(stream));
  } catch {
    // Someone may have pasted the identity in place of its recipient.
    const shown = /^age1/.test(recipient) ? quote(recipient) : 'That';
    throw new KeyriteError(
      'invalid-value',
      `${shown} is not an age recipient. Copy the age1… line again, whole.`,
    );
  }
}

/** Room for hundreds of recipients. The library keeps a header of any length in memory, many times over. */
const LONGEST_HEADER = 64 * 1024;

const hasShortHeader = (file: Uint8Array): boolean =>
  /\n--- \S{43}\n/.test(Buffer.from(file.subarray(0, LONGEST_HEADER)).toString('latin1'));

/** Undefined when the file is for another identity or has been altered: age cannot always tell which. */
export async function decryptWith(identity: string, file: Uint8Array): Promise<Uint8Array | undefined> {
  if (!hasShortHeader(file)) return undefined;
  try {
    const decrypter = new Decrypter();
    decrypter.addIdentity(identity);
    return await streamed(file, (stream) => decrypter.decrypt(stream));
  } catch {
    return undefined;
  }
}

/** Tries each identity in turn, and says which one opened the file. */
export async function decryptWithAny(
  identities: readonly AgeIdentity[],
  file: Uint8Array,
): Promise<{ identity: AgeIdentity; plaintext: Uint8Array } | undefined> {
  for (const identity of identities) {
    const plaintext = await decryptWith(identity.identity, file);
    if (plaintext) return { identity, plaintext };
  }
  return undefined;
}

export const toArmor = (file: Uint8Array): string => armor.encode(file);

export function fromArmor(text: string): Uint8Array | undefined {
  try {
    return armor.decode(text);
  } catch {
    return undefined;
  }
}

export type Unwrapped = { text: string } | { failure: 'passphrase' | 'damaged' };

/** age's passphrase mode. It takes a second of CPU, so the app runs it on another thread. */
export interface PassphraseCipher {
  wrap(text: string, passphrase: string): Promise<Uint8Array>;
  unwrap(file: Uint8Array, passphrase: string): Promise<Unwrapped>;
}

export function passphraseCipher(workFactor = WORK_FACTOR): PassphraseCipher {
  return {
    wrap(text, passphrase) {
      const encrypter = new Encrypter();
      encrypter.addRecipient(scryptRecipient(passphrase.normalize('NFC'), workFactor));
      return streamed(text, (stream) => encrypter.encrypt(stream));
    },
    async unwrap(file, passphrase) {
      const decrypter = new Decrypter();
      decrypter.addIdentity(scryptIdentity(passphrase.normalize('NFC')));
      if (!hasShortHeader(file)) return { failure: 'damaged' };
      try {
        return { text: decodeText(await streamed(file, (stream) => decrypter.decrypt(stream))) };
      } catch (error) {
        return { failure: String(error).includes('no identity matched') ? 'passphrase' : 'damaged' };
      }
    },
  };
}
