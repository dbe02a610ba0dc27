/** SLIP-39, with the library kept from leaving its methods on Array and String. */
import Slip39 from 'slip39';
import helper from 'slip39/src/slip39_helper.js';

const ADDED: [object, string[]][] = [
  [String.prototype, ['slip39EncodeHex']],
  [Array.prototype, ['slip39DecodeHex', 'slip39Generate', 'toHexString', 'toByteArray']],
];
const methods = ADDED.flatMap(([prototype, names]) =>
  names.map((name) => ({ prototype, name, value: Reflect.get(prototype, name) as unknown })),
);

function withdraw(): void {
  for (const { prototype, name } of methods) Reflect.deleteProperty(prototype, name);
}
withdraw();

/** `use` is synchronous, so no other code ever sees the methods. */
function contained<T>(use: () => T): T {
  for (const { prototype, name, value } of methods)
    Object.defineProperty(prototype, name, { value, configurable: true });
  try {
    return use();
  } finally {
    withdraw();
  }
}

export const SHARE_WORDS: readonly string[] = helper.WORD_LIST;

/** One group of `count` shares. They are not extendable, which is the form that every SLIP-39 tool reads. */
export function splitSecret(secret: Uint8Array, threshold: number, count: number): string[] {
  const options = { threshold: 1, iterationExponent: 0, extendableBackupFlag: 0 };
  return contained(
    () => Slip39.fromArray([...secret], { ...options, groups: [[threshold, count]] }).root.mnemonics,
  );
}

export function hasValidChecksum(share: string): boolean {
  return contained(() => Slip39.validateMnemonic(share));
}

/** Undefined when the shares are too few or do not belong together. */
export function combineShares(shares: string[], passphrase = ''): Uint8Array | undefined {
  try {
    return Uint8Array.from(contained(() => Slip39.recoverSecret(shares, passphrase)));
  } catch {
    return undefined;
  }
}
