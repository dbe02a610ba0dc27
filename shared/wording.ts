/** How results are put into words, the same on screen and in the terminal. It imports no rule, so the renderer stays small. */
import type { DocumentSummary, Fact } from './documents/facts';
import type { Outcome } from './documents/payloads';
import type { Drift } from './keyset/drift';
import type { Signing } from './keyset/holdings';
import type { HostStanding } from './keyset/hosts';
import type { NextStep } from './keyset/step';
import type { SetSummary } from './keyset/views';
import { type Policy, ROTATION_WINDOW } from './profiles/profile';
import { withKid } from './text';
import { formatTime, type Instant, secondsBetween } from './time';

export const POLICY_LABELS: Record<keyof Policy, string> = {
  lead: 'Lead time',
  tokenLife: 'Longest token life',
  skew: 'Clock skew',
  keyLife: 'Key life',
};

export const HOST_STANDINGS: Record<HostStanding, string> = {
  current: 'has the current keys',
  'awaiting-receipt': 'install receipt awaited',
  'needs-delivery': 'needs a delivery',
  'keeps-signer': 'has the current keys, but keeps its own signer for now',
  breached: 'breached: needs a new identity',
};

export const HOST_SIGNING: Record<Signing, string> = {
  confirmed: 'a sample token confirms its signer',
  unconfirmed: 'signer unconfirmed: no sample token shows that it restarted',
  'not-restarted': 'NOT RESTARTED: a sample token shows another signer than its files do',
};

export function describeDrift({ location, kid, name, change, state, members = [] }: Drift): string {
  const key = `${state} ${name ? withKid(name, kid) : `key ${kid}`}`;
  if (change === 'changed') {
    const documents: Partial<Record<Drift['state'], string>> = {
      jwks: 'JWKS',
      discovery: 'discovery document',
    };
    return `The ${documents[state] ?? `entry of the ${key}`} changed at ${location}: ${members.join(', ')}.`;
  }
  const restarts = change === 'vanished' && state === 'new' ? ' Its wait starts over.' : '';
  return `The ${key} ${change === 'vanished' ? 'vanished from' : 'appeared at'} ${location}.${restarts}`;
}

export function describeOverdue({ name, kid, state, since }: SetSummary['overdue'][number]): string {
  return `${withKid(name, kid)} has been ${state} past ${formatTime(since)}.`;
}

const OUTCOME_WORDS: Record<Outcome['outcome'], string> = {
  registered: 'registered, and now holds the new set',
  updated: 'now holds the new set',
  unchanged: 'already held the new set',
  'awaiting-approval':
    "holds the new set, but awaits the administrator's approval: it is not published, and no wait has begun",
  failed: 'failed',
};

export function describeOutcome({ outcome, message }: Outcome): string {
  return message ? `${OUTCOME_WORDS[outcome]}: ${message}` : OUTCOME_WORDS[outcome];
}

/** The facts, with the set and the signer where they are known. */
export function factRows({ set, signer, facts }: DocumentSummary): Fact[] {
  return set === null || signer === null ? facts : [['Key set', set], ...facts, ['Signed by', signer]];
}

export function describeHost({ standing, signing }: { standing: HostStanding; signing: Signing }): string {
  return standing === 'breached'
    ? HOST_STANDINGS.breached
    : `${HOST_STANDINGS[standing]}; ${HOST_SIGNING[signing]}`;
}

/** "Now" only for a step that is due, or nearly: a rotation that could be made today may be due in six months. */
export function describeWhen({ ready, date, due }: NextStep, now: Instant): string {
  if (due && secondsBetween(now, due) > ROTATION_WINDOW) return `due by ${formatTime(due)}`;
  return ready ? 'now' : `from ${formatTime(date)}`;
}
