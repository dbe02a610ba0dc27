/** The passphrase that Keyrite makes up for a host's report. It crosses the air gap on paper. */
import { randomInt } from 'node:crypto';
import { wordlist } from '@scure/bip39/wordlists/english.js';

/** 66 bits, which age's scrypt puts far beyond guessing. */
const WORDS = 6;

export const madeUpPassphrase = (): string =>
  Array.from({ length: WORDS }, () => wordlist[randomInt(wordlist.length)]).join(' ');

/** What may have been meant: made-up words in whatever case and spacing, or else the very text. */
export function readingsOf(typed: string): string[] {
  const words = typed.toLowerCase().match(/[a-z]+/g) ?? [];
  const madeUp = words.length === WORDS && words.every((word) => wordlist.includes(word));
  return [...new Set([madeUp ? words.join(' ') : typed, typed])];
}
