/** A key set with every rule's answer worked out, ready to show. */
import { type Algorithm, nameOf, thumbprintOf } from '../jwk';
import { PROFILES } from '../profiles';
import type { Policy, ProfileName } from '../profiles/profile';
import { addressOf, locationsOf } from '../profiles/target';
import type { Instant } from '../time';
import {
  activationGate,
  currentHosts,
  describeGate,
  type Gate,
  lastInstalled,
  retirementGate,
} from './gates';
import { type HostStanding, hostStanding } from './hosts';
import { activeKey, isEnded, isWaiting, keysToPublish, orderedKeys } from './keys';
import type { Key, KeySet, KeyState, Location } from './model';
import { deadlineOf, type NextStep, nextStep } from './next-step';
import { type Drift, driftOf } from './observe';
import { foreignKeys } from './publication';
import { type Span, timelineOf } from './timeline';

export interface SetSummary {
  name: string;
  profile: ProfileName;
  address: string;
  locations: string[];
  serial: number;
  activeKid: string | null;
  keyCount: number;
  next: NextStep;
  overdue: { kid: string; state: KeyState; since: Instant }[];
  drift: Drift[];
}

export interface KeyView {
  kid: string;
  thumbprint: string;
  alg: Algorithm;
  state: KeyState;
  label: string;
  origin: Key['origin'];
  privateHalf: Key['privateHalf'];
  offlineOnly: boolean;
  createdAt: Instant;
  /** The gates that the key can come to next. */
  activation: Gate | null;
  retirement: Gate | null;
  timeline: Span[];
}

export interface SetView extends SetSummary {
  now: Instant;
  authority: string;
  policy: Policy;
  keys: KeyView[];
  foreign: { kid: string; thumbprint: string; locations: string[]; dropped: boolean }[];
  live: { location: string; status: Location['status'] | 'unread'; readAt: Instant | null; kids: string[] }[];
  hosts: { name: string; recipient: string; standing: HostStanding; installedAt: Instant | null }[];
  couriers: KeySet['couriers'];
}

export function summariseSet(set: KeySet, now: Instant): SetSummary {
  const overdue = set.keys.flatMap((key) => {
    const since = deadlineOf(set, key, now);
    return since && since < now ? { kid: key.kid, state: key.state, since } : [];
  });
  return {
    name: set.name,
    profile: set.profile,
    address: addressOf(set.target),
    locations: locationsOf(set.target),
    serial: set.serial,
    activeKid: activeKey(set)?.kid ?? null,
    keyCount: keysToPublish(set).length,
    next: nextStep(set, now),
    overdue,
    drift: driftOf(set),
  };
}

function viewKey(set: KeySet, key: Key, now: Instant): KeyView {
  const { kid, thumbprint, alg, state, label, origin, privateHalf, offlineOnly, createdAt } = key;
  const explained = (gate: Gate): Gate => ({ ...gate, reason: describeGate(gate, now) });
  return {
    ...{ kid, thumbprint, alg, state, label, origin, privateHalf, offlineOnly, createdAt },
    activation: isWaiting(key) && privateHalf === 'held' ? explained(activationGate(set, key, now)) : null,
    retirement: isEnded(key) || state === 'active' ? null : explained(retirementGate(set, key, now)),
    timeline: timelineOf(set, key, now),
  };
}

export function viewSet(set: KeySet, now: Instant): SetView {
  return {
    ...summariseSet(set, now),
    now,
    authority: thumbprintOf(set.authority),
    policy: set.policy,
    keys: orderedKeys(set).map((key) => viewKey(set, key, now)),
    foreign: foreignKeys(set).map(({ jwk, ...rest }) => ({
      kid: nameOf(jwk),
      thumbprint: thumbprintOf(jwk),
      ...rest,
    })),
    live: locationsOf(set.target).map((location) => {
      const read = set.locations.find((each) => each.location === location);
      return {
        location,
        status: read?.status ?? 'unread',
        readAt: read?.readAt ?? null,
        kids: read?.keys.map(nameOf) ?? [],
      };
    }),
    hosts: currentHosts(set).map((host) => ({
      name: host.name,
      recipient: host.recipient,
      standing: hostStanding(set, host),
      installedAt: lastInstalled(host)?.installed?.at ?? null,
    })),
    couriers: set.couriers,
  };
}

/** Advice that goes with making `key` the signer. */
export function activationNotes(set: KeySet, key: Key): string[] {
  const lacking = currentHosts(set).filter((host) => !lastInstalled(host)?.keys.includes(key.thumbprint));
  const notes = [];
  if (!key.live) notes.push(`${key.kid} has not been seen live. Publish it before any host signs with it.`);
  if (PROFILES[set.profile].hostsPublish && lacking.length > 0 && !key.offlineOnly) {
    notes.push(
      `${lacking.map(({ name }) => name).join(', ')} does not hold this key yet, so whoever reads keys from the origin itself has not had its lead time.`,
    );
  }
  return notes;
}
