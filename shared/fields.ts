/** Field types that the formats share. */
import * as z from 'zod';
import { KeyriteError } from './errors';
import { printable, quote } from './text';
import { LONGEST_DURATION } from './time';

export const instantSchema = z.iso
  .datetime({ precision: 3 })
  .refine((time) => time < '9000', 'Too far ahead');
export const durationSchema = z.int().min(0).max(LONGEST_DURATION);
export const serialSchema = z.int().min(0);

/** One line typed by a person: a name, a label or a reason. */
export function parseLine(text: string, what: string, longest: number): string {
  const line = text.normalize('NFC').trim();
  if (!line) throw new KeyriteError('invalid-value', `${what} is empty. Write something.`);
  if (line.length > longest || printable(line) !== line) {
    throw new KeyriteError(
      'invalid-value',
      `${what} ${quote(line, 40)} must be one line of at most ${longest} characters, without control characters. Shorten or retype it.`,
    );
  }
  return line;
}

/** A reason is prose, so its line breaks are folded, not refused. */
export function parseReason(text: string): string {
  return parseLine(text.replace(/\s+/g, ' '), 'The reason', 2000);
}
