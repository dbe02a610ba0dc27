/** How a Pelican origin reads its IssuerKeysDirectory. */
import { createPrivateKey } from 'node:crypto';
import { type FoundKey, fromKeyObject } from './found-key';

/** File names sort by their bytes, and the lowest one signs. */
export function compareNames(one: string, other: string): number {
  return Buffer.compare(Buffer.from(one), Buffer.from(other));
}

export const hasKeyExtension = (name: string): boolean => /\.(pem|jwk)$/.test(name);

/** What an origin would load from these bytes: the first private key, in plain PEM that starts its line. */
export function originKeyIn(bytes: Uint8Array): { key: FoundKey | undefined } | undefined {
  const text = Buffer.from(bytes).toString('latin1');
  if (!/(^|\n)-----BEGIN (EC |RSA )?PRIVATE KEY-----/.test(text) || text.includes('DEK-Info:'))
    return undefined;
  let loaded;
  try {
    loaded = createPrivateKey({ key: text, passphrase: '' });
  } catch {
    return undefined;
  }
  try {
    return { key: fromKeyObject(loaded) };
  } catch {
    // The origin may load a key that Keyrite would refuse, and its name still decides which key signs.
    return { key: undefined };
  }
}
