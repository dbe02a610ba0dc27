import { KeyriteError } from '../errors';
import { QR_LIMITS } from './settings';

/** The URs in what a scanner typed or a program printed, whatever it put before, between or after them. */
export function codesInText(text: string): string[] {
  const codes: string[] = [];
  for (const { 0: start, index } of text.matchAll(/ur:[a-z0-9-]{1,64}\//gi)) {
    // One character past the limit is kept, so that an overlong code is refused as such.
    const rest = text.slice(index + start.length, index + QR_LIMITS.codeCharacters + 1);
    const body = /^[a-z0-9/-]*?(?=ur:|[^a-z0-9/-]|$)/i.exec(rest)?.[0] ?? '';
    if (codes.push(start + body) > QR_LIMITS.inputs) {
      throw new KeyriteError(
        'limit-exceeded',
        `That text holds more than the limit of ${QR_LIMITS.inputs} codes. Keep only those of one document.`,
      );
    }
  }
  return codes;
}
