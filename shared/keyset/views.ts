/** A key set with every rule's answer worked out, ready to show. */
import { type Algorithm, nameOf, type PublicJwk, thumbprintOf } from '../jwk';
import type { LayoutName } from '../profiles/layouts';
import type { Policy, ProfileName } from '../profiles/profile';
import { type PublisherName, publisherOf } from '../profiles/publishers';
import { addressOf, locationsOf, type Target } from '../profiles/target';
import type { Instant } from '../time';
import { type Drift, driftOf } from './drift';
import { type EmergencyView, viewEmergency } from './emergency';
import { activationGate, describeGate, type Gate, hostGate, retirementGate } from './gates';
import { currentHosts, hostNames, lastInstalled, type Signing, signingOf } from './holdings';
import { type HostStanding, hostStanding } from './hosts';
import {
  activeKey,
  called,
  isEnded,
  isInDoubt,
  isWaiting,
  keyName,
  keysToPublish,
  keyWith,
  orderedKeys,
} from './keys';
import type { Host, Key, KeySet, KeyState, Location } from './model';
import { deadlineOf, nextStep } from './next-step';
import { foreignKeys } from './publication';
import { rotationDue } from './rotation';
import { type NextStep } from './step';
import { type Span, timelineOf } from './timeline';
import { alarmsOf, algorithmWarnings, sentences, warningsOf } from './warnings';

export interface HostView {
  name: string;
  recipient: string;
  standing: HostStanding;
  installedAt: Instant | null;
  signing: Signing;
  /** By its files. */
  signerKid: string | null;
  layout: LayoutName | null;
  folder: string | null;
}

export interface SetSummary {
  now: Instant;
  name: string;
  profile: ProfileName;
  address: string;
  locations: string[];
  serial: number;
  activeKid: string | null;
  keyCount: number;
  next: NextStep;
  overdue: { kid: string; name: string; state: KeyState; since: Instant }[];
  drift: Drift[];
  publisher: PublisherName;
  byVisit: boolean;
  activeName: string | null;
  rotationDue: Instant | null;
  emergency: EmergencyView | null;
  /** Shown in red. */
  alarms: string[];
  warnings: string[];
  hosts: HostView[];
}

export interface KeyView {
  kid: string;
  /** "Key 3, Dec 2026". */
  name: string;
  /** Its entry, as the vault would publish it. */
  entry: PublicJwk;
  inDoubt: boolean;
  encryption: boolean;
  /** The URI of the hardware token that holds it. */
  token: string | undefined;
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
  authority: string;
  authorityToken: string | undefined;
  target: Target;
  policy: Policy;
  keys: KeyView[];
  foreign: { kid: string; thumbprint: string; locations: string[]; dropped: boolean }[];
  live: { location: string; status: Location['status'] | 'unread'; readAt: Instant | null; kids: string[] }[];
  couriers: KeySet['couriers'];
}

function viewHost(set: KeySet, host: Host): HostView {
  const signer = host.holding?.signer;
  return {
    name: host.name,
    recipient: host.recipient,
    standing: hostStanding(set, host),
    installedAt: lastInstalled(host)?.installed?.at ?? null,
    signing: signingOf(set, host),
    signerKid: keyWith(set, signer)?.kid ?? signer ?? null,
    layout: host.layout ?? null,
    folder: host.holding?.folder ?? null,
  };
}

export function summariseSet(set: KeySet, now: Instant): SetSummary {
  const signer = activeKey(set);
  const overdue = set.keys.flatMap((key) => {
    const since = deadlineOf(set, key, now);
    return since && since < now ? { kid: key.kid, name: keyName(key), state: key.state, since } : [];
  });
  return {
    now,
    name: set.name,
    profile: set.profile,
    address: addressOf(set.target),
    locations: locationsOf(set.target),
    serial: set.serial,
    activeKid: signer?.kid ?? null,
    keyCount: keysToPublish(set).length,
    next: nextStep(set, now),
    overdue,
    drift: driftOf(set),
    publisher: publisherOf(set.target),
    byVisit: set.byVisit === true,
    activeName: signer ? keyName(signer) : null,
    rotationDue: rotationDue(set) ?? null,
    emergency: viewEmergency(set),
    alarms: alarmsOf(set),
    warnings: warningsOf(set),
    hosts: currentHosts(set).map((host) => viewHost(set, host)),
  };
}

function viewKey(set: KeySet, key: Key, now: Instant): KeyView {
  const { kid, thumbprint, alg, state, label, origin, privateHalf, offlineOnly, createdAt } = key;
  const explained = (gate: Gate): Gate => ({ ...gate, reason: describeGate(gate, now) });
  return {
    ...{ kid, thumbprint, alg, state, label, origin, privateHalf, offlineOnly, createdAt },
    name: keyName(key),
    entry: key.jwk,
    inDoubt: isInDoubt(key),
    encryption: key.encryption === true,
    token: key.token,
    activation:
      isWaiting(key) && privateHalf === 'held' && !key.encryption
        ? explained(activationGate(set, key, now))
        : null,
    retirement: isEnded(key) || state === 'active' ? null : explained(retirementGate(set, key, now)),
    timeline: timelineOf(set, key, now),
  };
}

export function viewSet(set: KeySet, now: Instant): SetView {
  return {
    ...summariseSet(set, now),
    authority: thumbprintOf(set.authority),
    authorityToken: set.authorityToken,
    target: set.target,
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
    couriers: set.couriers,
  };
}

/** Advice that goes with making `key` the signer. */
export function activationNotes(set: KeySet, key: Key, now: Instant): string[] {
  const keeping = currentHosts(set).filter((host) => !hostGate(set, key, host, now).open);
  return sentences(
    !key.live && `${called(key)} has not been seen live. Publish it before any host signs with it.`,
    keeping.length > 0 &&
      !key.offlineOnly &&
      `${hostNames(keeping)} has not held this key for the lead time, and keeps its own signer until it has.`,
    ...algorithmWarnings(set, key),
  );
}

/** The vault's hosts, each with the sets that it signs for. */
export function hostsOf(
  sets: KeySet[],
): { name: string; recipient: string; sets: (HostView & { set: string })[] }[] {
  const hosts = new Map<string, (HostView & { set: string })[]>();
  for (const set of sets) {
    for (const host of currentHosts(set))
      hosts.set(host.recipient, [
        ...(hosts.get(host.recipient) ?? []),
        { ...viewHost(set, host), set: set.name },
      ]);
  }
  return [...hosts].map(([recipient, each]) => ({ name: each[0]?.name ?? '', recipient, sets: each }));
}
