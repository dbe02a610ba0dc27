/** Offline clocks drift and reset. A clock in doubt stops signing and gates until the operator has seen both times. */
import * as z from 'zod';
import { KeyriteError } from '../errors';
import { instantSchema } from '../fields';
import { DAY, formatTime, type Instant, latest, MINUTE, roughly, secondsBetween } from '../time';

/** Small steps back come from time synchronisation, and shorten no wait by much. */
const BEHIND_JOURNAL = 2;
const BEHIND_DOCUMENT = 15 * MINUTE;
/** A challenge may be days old by the time that it crosses the air gap. */
export const CHALLENGE_LIFE = 7 * DAY;

export const clockSchema = z.object({
  /** The latest time at which the vault was written, since the operator last confirmed the clock. */
  mark: instantSchema,
  /** A document's time that is far from this clock. */
  doubt: instantSchema.optional(),
  /** The last such time that the operator saw, and when. */
  confirmed: z.object({ time: instantSchema, at: instantSchema }).optional(),
});
export type Clock = z.infer<typeof clockSchema>;

export interface ClockDoubt {
  now: Instant;
  other: Instant;
  source: 'journal' | 'document';
  message: string;
}

export function advanceClock(clock: Clock, now: Instant): Clock {
  return { ...clock, mark: latest(clock.mark, now) };
}

/** Compares this clock with a document's time. Receipts may arrive weeks late, so only a challenge can be too old. */
export function compareClock(
  clock: Clock,
  time: Instant,
  kind: 'challenge' | 'receipt',
  now: Instant,
): Clock {
  const age = secondsBetween(time, now);
  const far = age < -BEHIND_DOCUMENT || (kind === 'challenge' && age > CHALLENGE_LIFE);
  const seen = clock.confirmed?.time === time && Math.abs(secondsBetween(clock.confirmed.at, now)) < DAY;
  if (far && !seen) return { ...clock, doubt: time };
  return kind === 'challenge' && !far ? { ...clock, doubt: undefined } : clock;
}

export function clockDoubt(clock: Clock, now: Instant): ClockDoubt | undefined {
  const behind = secondsBetween(now, clock.mark) > BEHIND_JOURNAL;
  const other = behind ? clock.mark : clock.doubt;
  if (other === undefined) return undefined;
  const source = behind ? "the journal's last entry" : 'the last document received';
  const gap = `${roughly(secondsBetween(now, other))} ${other > now ? 'later' : 'earlier'}`;
  return {
    now,
    other,
    source: behind ? 'journal' : 'document',
    message: `This machine's clock reads ${formatTime(now)}, but ${source} is dated ${formatTime(other)}, ${gap}.`,
  };
}

export function requireSoundClock(clock: Clock, now: Instant): void {
  const doubt = clockDoubt(clock, now);
  if (doubt) {
    throw new KeyriteError(
      'clock-doubt',
      `${doubt.message} A wrong clock opens gates early. Set the clock, or confirm that it is right.${doubt.other < now ? ' If the challenge is simply old, a new one settles it.' : ''}`,
      { now, other: doubt.other },
    );
  }
}

export function confirmClock(clock: Clock, now: Instant): Clock {
  return { mark: now, confirmed: clock.doubt ? { time: clock.doubt, at: now } : clock.confirmed };
}
