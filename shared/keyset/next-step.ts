/** The one thing to do next for a key set, and the dates that the officer must not miss. */
import { thumbprintOf } from '../jwk';
import { locationsOf } from '../profiles/target';
import { after, formatTime, type Instant, secondsBetween } from '../time';
import { CHALLENGE_LIFE } from '../vault/clock';
import { currentHosts, deliveryGate, describeGate, type Gate, retirementGate } from './gates';
import { deliverableKeys, hostStanding } from './hosts';
import { activeKey, keysToPublish } from './keys';
import type { Key, KeySet } from './model';
import { entriesDigest } from './observe';
import { keysFor, needsPublishing } from './publication';
import { nextSigner } from './rotation';

export type Action =
  | 'catch-up'
  | 'add-key'
  | 'publish'
  | 'sign'
  | 'accept-receipt'
  | 'check-live'
  | 'activate'
  | 'deliver'
  | 'accept-install'
  | 'state-stopped'
  | 'retire'
  | 'rotate';

export interface NextStep {
  action: Action;
  title: string;
  detail: string;
  /** The earliest safe time; the present for a step that can be taken now. */
  date: Instant;
  ready: boolean;
  kid?: string;
}

const nowStep = (action: Action, title: string, detail: string, now: Instant): NextStep => ({
  action,
  title,
  detail,
  date: now,
  ready: true,
});

function gatedStep(action: Action, title: string, key: Key, gate: Gate, now: Instant): NextStep {
  const date = gate.open ? now : (gate.earliest ?? now);
  return { action, title, detail: describeGate(gate, now), date, ready: gate.open, kid: key.kid };
}

/** Whether the last bundle is unexpired and still says what the set should publish. */
export function bundleIsCurrent(set: KeySet, now: Instant): boolean {
  const bundle = set.bundles.at(-1);
  const entries = new Map(bundle?.locations.map((each) => [each.location, each.entries]));
  const matches = (location: string): boolean =>
    entries.get(location) === entriesDigest(keysFor(set, location));
  return bundle !== undefined && now < bundle.expiresAt && locationsOf(set.target).every(matches);
}

function publishingStep(set: KeySet, now: Instant): NextStep | undefined {
  if (!needsPublishing(set)) {
    const waiting = set.locations.find(({ status, unserved }) => status !== 'live' || unserved?.length);
    if (!waiting) return undefined;
    const cause =
      waiting.status === 'live' ? 'does not serve every key yet' : "awaits the administrator's approval";
    const detail = `${waiting.location} ${cause}, so no wait has begun. When that is settled, accept a new challenge.`;
    return nowStep('check-live', 'Get the namespace published', detail, now);
  }
  const bundle = set.bundles.at(-1);
  if (set.ceremony?.bundle && bundle && bundleIsCurrent(set, now)) {
    const detail = `Submit bundle ${bundle.serial} on the courier by ${formatTime(bundle.expiresAt)}, and bring its receipt here.`;
    return nowStep('accept-receipt', 'Bring back the receipt', detail, now);
  }
  const held = new Set(set.keys.filter((key) => key.privateHalf === 'held').map((key) => key.thumbprint));
  const theirs = set.locations.find(
    ({ keys }) => keys.length > 0 && !keys.some((jwk) => held.has(thumbprintOf(jwk))),
  );
  if (theirs && 'registry' in set.target) {
    const detail = `${theirs.location} is registered under a key that this set does not hold, and only that key can change it.`;
    return nowStep('add-key', "Import the namespace's key", detail, now);
  }
  if (set.ceremony && set.locations.every(({ readAt }) => secondsBetween(readAt, now) <= CHALLENGE_LIFE)) {
    return nowStep(
      'sign',
      'Review and sign the update',
      'A challenge has been received and awaits its bundle.',
      now,
    );
  }
  const first = set.couriers.length === 0 ? 'Give the card to the courier, then bring' : 'Bring';
  return nowStep(
    'publish',
    'Publish the key set',
    `${first} a challenge from the courier and sign it here.`,
    now,
  );
}

function deliveryStep(set: KeySet, signer: Key, now: Instant): NextStep | undefined {
  if (signer.offlineOnly || signer.privateHalf !== 'held') return undefined;
  const hosts = currentHosts(set);
  const due = hosts.find((host) => hostStanding(set, host) === 'needs-delivery');
  const undelivered = hosts.length === 0 && deliverableKeys(set).some((key) => key.origin === 'generated');
  if (due || undelivered) {
    const title = `Deliver the keys to ${due?.name ?? 'each signing host'}`;
    const gate = deliveryGate(set, signer, due, now);
    if (!gate.open) return gatedStep('deliver', title, signer, gate, now);
    return nowStep(
      'deliver',
      title,
      'Seal a delivery, install it on the host and bring back its receipt.',
      now,
    );
  }
  const silent = hosts.find((host) => hostStanding(set, host) === 'awaiting-receipt');
  const detail = 'Install the delivery on the host, then accept its receipt here.';
  return silent && nowStep('accept-install', `Bring back the install receipt of ${silent.name}`, detail, now);
}

export function rotationDue(set: KeySet): Instant | undefined {
  const since = activeKey(set)?.activatedAt;
  return since && after(since, set.policy.keyLife);
}

function retirementStep(set: KeySet, now: Instant): NextStep | undefined {
  const [step] = set.keys
    .filter((key) => key.state === 'retiring')
    .map((key) => {
      const gate = retirementGate(set, key, now);
      return gate.earliest
        ? gatedStep('retire', 'Retire the old key', key, gate, now)
        : {
            ...nowStep('state-stopped', 'Record when the old key stopped signing', gate.reason, now),
            kid: key.kid,
          };
    })
    .sort((one, other) => one.date.localeCompare(other.date));
  return step;
}

export function nextStep(set: KeySet, now: Instant): NextStep {
  if (set.behind) {
    const detail = `The courier has applied bundle ${set.behind.serial}, which this vault never signed. Find the newer vault, or acknowledge the loss.`;
    return nowStep('catch-up', 'This vault is an older copy', detail, now);
  }
  if (set.restoredAt) {
    return nowStep(
      'check-live',
      'Check this restored copy',
      'Accept a new challenge: it shows whether the vault is behind.',
      now,
    );
  }
  const signer = activeKey(set);
  const next = nextSigner(set, now);
  if (keysToPublish(set).length === 0 || (!signer && !next)) {
    return nowStep('add-key', 'Add a key', 'Import the key that signs today, or make the first one.', now);
  }
  const pending = publishingStep(set, now) ?? (signer && deliveryStep(set, signer, now));
  if (pending) return pending;
  if (!next) {
    return nowStep(
      'rotate',
      'Make a successor',
      'With a successor published ahead, a rotation takes one visit.',
      now,
    );
  }
  if (!next.key.live && !next.gate.open)
    return nowStep('check-live', 'Confirm what is live', next.gate.reason, now);

  const due = rotationDue(set);
  if (!due) return gatedStep('activate', 'Activate a key', next.key, next.gate, now);
  const retirement = retirementStep(set, now);
  if (retirement && retirement.date < due) {
    return {
      ...retirement,
      detail: `${retirement.detail} The next rotation is due by ${formatTime(due)}${retirement.action === 'retire' ? ', and can retire it then' : ''}.`,
    };
  }
  const step = gatedStep('rotate', 'Rotate to the successor', next.key, next.gate, now);
  const cause = step.ready ? 'The successor is ready.' : step.detail;
  return { ...step, detail: `${cause} Rotation ${due < now ? 'was' : 'is'} due by ${formatTime(due)}.` };
}

/** When a key should have left its present state, if it has such a date. */
export function deadlineOf(set: KeySet, key: Key, now: Instant): Instant | undefined {
  if (key.state === 'active') return rotationDue(set);
  // A routine rotation drops a retiring key at the next visit, so it is late only after a whole key life.
  const safe =
    key.state === 'retiring' ? (retirementGate(set, key, now).earliest ?? key.superseded?.at) : undefined;
  return safe && after(safe, set.policy.keyLife);
}

export interface Reminder {
  id: string;
  at: Instant;
  title: string;
  detail: string;
}

/** Dates for a calendar: each wait that is running, the next step, and the next rotation. */
export function remindersOf(set: KeySet, now: Instant): Reminder[] {
  const reminders: Reminder[] = [];
  const addWait = (step: string, title: string, key: Key, gate: Gate): void => {
    if (!gate.earliest || gate.open) return;
    reminders.push({
      id: `${step}-${key.thumbprint}`,
      at: gate.earliest,
      title,
      detail: `${key.kid}: ${gate.reason}`,
    });
  };
  const step = nextStep(set, now);
  if (step.ready) reminders.push({ id: 'next', at: step.date, title: step.title, detail: step.detail });
  const next = nextSigner(set, now);
  if (next) addWait('activate', 'The successor may be activated', next.key, next.gate);
  for (const key of set.keys.filter(({ state }) => state === 'retiring')) {
    addWait('retire', 'The old key may be retired', key, retirementGate(set, key, now));
  }
  const due = rotationDue(set);
  if (due)
    reminders.push({ id: 'rotate', at: due, title: 'Rotation is due', detail: 'Bring a fresh challenge.' });
  return reminders;
}
