/** How far a transfer has come, and how that is put into words. */
import { plural } from '../text';

export interface Progress {
  total: number;
  /** Numbered frames that would finish the document. It takes at least this many more frames of any kind. */
  missing: number[];
}

const MOST_LISTED = 12;

export function describeMissing({ total, missing }: Progress): string {
  const listed = missing.slice(0, MOST_LISTED).join(', ') + (missing.length > MOST_LISTED ? ', …' : '');
  const [verb, noun] = missing.length === 1 ? ['is', 'number'] : ['are', 'numbers'];
  return `${missing.length} of ${plural(total, 'frame')} ${verb} missing (${noun} ${listed}).`;
}

export function describeFrame(number: number, total: number): string {
  return number <= total ? `Frame ${number} of ${total}` : `Frame ${number}, mixed from the first ${total}`;
}

/** Stepping by hand goes round the numbered frames, since those are the ones that a receiver asks for. */
export function stepFrom(number: number, by: 1 | -1, total: number): number {
  if (number > total) return by === 1 ? 1 : total;
  return ((number - 1 + by + total) % total) + 1;
}
