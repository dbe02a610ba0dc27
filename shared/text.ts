/** Text as it comes in from files, and as it goes out to people. */

type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be';

function encodingOf(bytes: Uint8Array): Encoding {
  const [a, b, c, d] = bytes;
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return 'utf-16le';
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return 'utf-16be';
  return 'utf-8';
}

/** Decodes UTF-8 or UTF-16, with or without a byte-order mark. Bytes that are neither become U+FFFD. */
export function decodeText(bytes: Uint8Array): string {
  return new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/^\ufeff+/, '');
}

export function encodeText(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

/** Control characters, and those that reorder the text around them. */
const UNPRINTABLE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** One line that a terminal or page can only show, never obey. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, escaped);
}

/** Text from outside, made fit to stand in a message. */
export function quote(text: string, longest = 200): string {
  return `"${printable(text.length > longest ? `${text.slice(0, longest)}…` : text)}"`;
}

export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : nouns}`;
}

/** A name that every file system takes as one plain file name. */
export function fileNamePart(text: string): string {
  return (
    text
      .replace(/[^\p{L}\p{N}_-]+/gu, '-')
      .replace(/^-+|-+$/g, '')
      .slice(0, 48) || 'set'
  );
}

/** A key's name with its kid beside it, for a sentence. */
export const withKid = (name: string, kid: string): string => `${name} (${kid})`;
