/** What is left to publish or deliver for a key set. */
import { sameKeys, thumbprintOf } from '../jwk';
import { ROTATION_WINDOW } from '../profiles/profile';
import { publisherOf } from '../profiles/publishers';
import { locationsOf } from '../profiles/target';
import { after, formatTime, type Instant, latest, secondsBetween, soonest } from '../time';
import { CHALLENGE_LIFE } from '../vault/clock';
import { deliveryGate, hostGate, switchesOf } from './gates';
import { currentHosts } from './holdings';
import { deliverableKeys, hostStanding } from './hosts';
import type { Key, KeySet } from './model';
import { publishes } from './observe';
import { keysFor, liveAt, needsPublishing } from './publication';
import { rotationDue, successorReady } from './rotation';
import { gatedStep, type NextStep, nowStep } from './step';

/** Whether the last bundle is unexpired and still says what the set should publish. */
export function bundleIsCurrent(set: KeySet, now: Instant): boolean {
  const bundle = set.bundles.at(-1);
  if (!bundle || now >= bundle.expiresAt) return false;
  return locationsOf(set.target).every((location) => publishes(bundle, location, keysFor(set, location)));
}

/** Hosts that publish read their keys at start, so what follows an install is a restart and a reading. */
function restartStep(set: KeySet, now: Instant): NextStep | undefined {
  const behind = locationsOf(set.target).filter((each) => !sameKeys(keysFor(set, each), liveAt(set, each)));
  if (behind.length === 0) return undefined;
  const detail = `${behind.join(', ')} has not been seen serving the present keys. Restart the issuer there if you have not, then bring a new challenge from the courier.`;
  return nowStep('check-live', 'Restart each host, and confirm what it serves', detail, now);
}

/** All that the last visit planned has gone out, and nothing has been read since. */
function betweenVisits(set: KeySet, now: Instant): NextStep | undefined {
  const standings = currentHosts(set).map((host) => hostStanding(set, host));
  const bundle = set.bundles.at(-1);
  const sent =
    bundle !== undefined &&
    bundle.confirmedAt === undefined &&
    set.locations.every(
      ({ location, readAt }) =>
        readAt <= bundle.expiresAt && publishes(bundle, location, keysFor(set, location)),
    );
  const awaited = standings.includes('awaiting-receipt');
  const unsent = publisherOf(set.target) !== 'hosts' && needsPublishing(set) && !sent;
  if (!set.byVisit || set.emergency || unsent || standings.includes('needs-delivery') || !(sent || awaited))
    return undefined;
  const watch = publisherOf(set.target) === 'hosts' ? ', then run watch on the courier' : '';
  const detail = `If the last visit's pouch has not been carried yet, submit it on the courier and install it on each host${watch}. The receipts come with the next pouch.`;
  // A visit changes nothing before a wait has ended. Where a host waits to switch, a rotation that is far off is no reason.
  const switches = switchesOf(set, now).map(({ at }) => at);
  const rotation = rotationDue(set);
  const near = switches.length > 0 ? rotation && after(rotation, -ROTATION_WINDOW) : undefined;
  const rotates = latest(now, successorReady(set, now), near);
  const date = latest(now, soonest([rotates, ...switches]));
  const due = soonest([rotation, ...switches]);
  return {
    ...nowStep(sent ? 'accept-receipt' : 'accept-install', 'Make the next visit', detail, now),
    date,
    ready: date <= now,
    due: due && latest(due, date <= now ? undefined : date),
  };
}

export function pendingStep(set: KeySet, signer: Key | undefined, now: Instant): NextStep | undefined {
  const resting = betweenVisits(set, now);
  if (resting) return resting;
  const delivery = signer && deliveryStep(set, signer, now);
  if (publisherOf(set.target) !== 'hosts') return publishingStep(set, now) ?? delivery;
  return delivery?.ready ? delivery : ((signer && restartStep(set, now)) ?? delivery);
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
  if (set.byVisit)
    return nowStep(
      'publish',
      'Publish the key set',
      'Collect on the courier, and bring its pouch to a visit.',
      now,
    );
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
  const hosts = currentHosts(set).filter(
    ({ holding }) => signer.privateHalf === 'held' || holding?.signer === signer.thumbprint,
  );
  if (signer.offlineOnly || (signer.privateHalf !== 'held' && hosts.length === 0)) return undefined;
  const due = hosts.find((host) => hostStanding(set, host) === 'needs-delivery');
  const undelivered = hosts.length === 0 && deliverableKeys(set).some((key) => key.origin === 'generated');
  if (due || undelivered) {
    const title = `Deliver the keys to ${due?.name ?? 'each signing host'}`;
    const gate = deliveryGate(set, signer, due, now);
    if (!gate.open) return gatedStep('deliver', title, signer, gate, now);
    return nowStep(
      'deliver',
      title,
      set.byVisit && due
        ? 'Collect on the courier, and bring its pouch to a visit, which seals the delivery.'
        : 'Seal a delivery, install it on the host and bring back its receipt.',
      now,
    );
  }
  const silent = hosts.find((host) => hostStanding(set, host) === 'awaiting-receipt');
  const detail = 'Install the delivery on the host, then accept its receipt here.';
  if (silent)
    return nowStep('accept-install', `Bring back the install receipt of ${silent.name}`, detail, now);
  const keeping = hosts.find((host) => hostStanding(set, host) === 'keeps-signer');
  const title = `Switch ${keeping?.name} to the active key`;
  return keeping && gatedStep('deliver', title, signer, hostGate(set, signer, keeping, now), now);
}
