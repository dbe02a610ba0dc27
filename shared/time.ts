import { KeyriteError } from './errors';
import { plural, quote } from './text';

/** A UTC time as `Date.toISOString` writes it. The form is fixed, so instants compare as strings. */
export type Instant = string;

/** Durations are whole seconds. */
export const MINUTE = 60;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const LONGEST_DURATION = 3650 * DAY;

const UNITS = [
  { letter: 'd', name: 'day', seconds: DAY },
  { letter: 'h', name: 'hour', seconds: HOUR },
  { letter: 'm', name: 'minute', seconds: MINUTE },
  { letter: 's', name: 'second', seconds: 1 },
] as const;

export function after(instant: Instant, seconds: number): Instant {
  return new Date(Date.parse(instant) + seconds * 1000).toISOString();
}

export function secondsBetween(from: Instant, to: Instant): number {
  return (Date.parse(to) - Date.parse(from)) / 1000;
}

export function latest(first: Instant, ...others: (Instant | undefined)[]): Instant {
  return others.reduce<Instant>((best, other) => (other !== undefined && other > best ? other : best), first);
}

/** Reads `90s`, `5m`, `6h`, `2d` and sums such as `1d12h`. */
export function parseDuration(text: string): number {
  const compact = text.toLowerCase().replace(/\s+/g, '');
  const part = (letter: string): number => Number(new RegExp(`(\\d+)${letter}`).exec(compact)?.[1] ?? 0);
  const total = UNITS.reduce((sum, unit) => sum + part(unit.letter) * unit.seconds, 0);
  if (!compact || !/^(\d+d)?(\d+h)?(\d+m)?(\d+s)?$/.test(compact) || total > LONGEST_DURATION) {
    throw new KeyriteError(
      'usage',
      `${quote(text)} is not a duration of ten years or less. Write a whole number and a unit: 90s, 5m, 6h or 2d.`,
    );
  }
  return total;
}

/** The exact duration, in the form that `parseDuration` reads. */
export function formatDuration(seconds: number): string {
  let rest = seconds;
  let text = '';
  for (const unit of UNITS) {
    if (rest >= unit.seconds) text += `${Math.floor(rest / unit.seconds)}${unit.letter}`;
    rest %= unit.seconds;
  }
  return text || '0s';
}

/** A rounded duration in words. */
export function roughly(seconds: number): string {
  const span = Math.abs(seconds);
  const unit = UNITS.find((candidate) => span >= 1.5 * candidate.seconds) ?? UNITS[3];
  return plural(Math.round(span / unit.seconds), unit.name);
}

/** Always UTC, so that three machines and a paper record agree. */
export function formatTime(instant: Instant): string {
  return `${instant.slice(0, 10)} ${instant.slice(11, 19)} UTC`;
}

/** Reads a time that states its zone: `2027-03-01T09:30Z`, `2027-03-01 10:30+01:00` or `2027-03-01 09:30 UTC`. */
export function parseTime(text: string): Instant {
  const [, date, time, zone] =
    /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|UTC|[+-]\d\d:\d\d)$/.exec(text.trim()) ?? [];
  const milliseconds = Date.parse(`${date}T${time}${zone === 'UTC' ? 'Z' : zone}`);
  // Date.parse rolls 30 February over into March.
  if (!(milliseconds >= 0) || new Date(`${date}`).toISOString().slice(0, 10) !== date) {
    throw new KeyriteError(
      'usage',
      `${quote(text)} is not a time with a zone. Write it like 2027-03-01T09:30Z.`,
    );
  }
  return new Date(milliseconds).toISOString();
}

/** The earliest of the times that are given, if any is. */
export function soonest(times: (Instant | undefined)[]): Instant | undefined {
  return times.filter((time) => time !== undefined).sort()[0];
}
