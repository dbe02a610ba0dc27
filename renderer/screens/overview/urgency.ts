import type { SetSummary } from '../../../shared/keyset/views';
import { type Instant, soonest } from '../../../shared/time';
import { describeWhen } from '../../../shared/wording';

const ORDER = ['emergency', 'alarm', 'overdue', 'drift', 'due', 'warning', 'waiting'] as const;
export type Urgency = (typeof ORDER)[number];

export function urgencyOf(
  { emergency, alarms, overdue, drift, warnings, next }: SetSummary,
  now: Instant,
): Urgency {
  if (emergency) return 'emergency';
  if (alarms.length > 0) return 'alarm';
  if (overdue.length > 0) return 'overdue';
  if (drift.length > 0) return 'drift';
  if (describeWhen(next, now) === 'now') return 'due';
  return warnings.length > 0 ? 'warning' : 'waiting';
}

const dateOf = ({ overdue, next }: SetSummary): string =>
  soonest(overdue.map(({ since }) => since)) ?? next.due ?? next.date;

/** The most urgent first; then the earliest date; then by name, with "set 9" before "set 10". */
export function byUrgency(one: SetSummary, other: SetSummary, now: Instant): number {
  return (
    ORDER.indexOf(urgencyOf(one, now)) - ORDER.indexOf(urgencyOf(other, now)) ||
    dateOf(one).slice(0, 10).localeCompare(dateOf(other).slice(0, 10)) ||
    one.name.localeCompare(other.name, 'en', { numeric: true })
  );
}
