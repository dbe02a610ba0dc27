/** What signing hosts are sent, and where each stands. */
import { KeyriteError } from '../errors';
import { type LayoutName, needsEveryPrivateHalf, PROFILE_LAYOUTS } from '../profiles/layouts';
import { publisherOf } from '../profiles/publishers';
import { quote } from '../text';
import type { Instant } from '../time';
import { deliveryGate, hostGate, isForced, type Override, passGate, waitedUntil } from './gates';
import { changeHost, currentHosts, heldSince, lastInstalled } from './holdings';
import { activeKey, called, isEnded, isInDoubt, keysToPublish, retiredAfter, wasDelivered } from './keys';
import type { DeliveryRecord, Host, Key, KeySet } from './model';
import { refuseUnchecked } from './restore';

/** The keys that a host gets, signer first. An offline-only key is never among them. */
export function deliverableKeys(set: KeySet): Key[] {
  return keysToPublish(set).filter((key) => !key.offlineOnly && !key.encryption);
}

/** Thumbprints of the foreign keys that were dropped, which hosts must stop holding too. */
export function droppedThumbprints(set: KeySet): string[] {
  const thumbprints = new Set(set.dropped.flatMap((id) => id.split(' ', 1)));
  return [...thumbprints].filter((thumbprint) => !set.keys.some((key) => key.thumbprint === thumbprint));
}

/** Whether a delivery has taken the key's private half out of the vault, or it came from outside. */
export function hasLeftVault(set: KeySet, key: Key): boolean {
  return key.origin === 'imported' || wasDelivered(set, key);
}

/** Whether the host has had the key's private half. Of an imported key that it showed, that must be assumed. */
export function wasOnHost(host: Host, key: Key): boolean {
  const sent = host.deliveries.some(({ keys, privateKeys = keys }) => privateKeys.includes(key.thumbprint));
  return sent || (key.origin === 'imported' && heldSince(host, key) !== undefined);
}

/** The other keys that an emergency revokes with `key`, and those that have left the vault but are spared. */
export function exposedWith(
  set: KeySet,
  key: Key,
  all: boolean,
  breached: string[],
): { exposed: Key[]; spared: Key[] } {
  const hosts = breached.map((name) => findHost(set, name.trim()));
  const others = set.keys.filter((other) => other !== key && !isEnded(other) && hasLeftVault(set, other));
  // Whoever broke into a host has every private half that it held.
  const exposed = others.filter((other) => all || hosts.some((host) => wasOnHost(host, other)));
  return { exposed, spared: others.filter((other) => !exposed.includes(other)) };
}

export interface DeliveryTerms {
  signer: Key;
  /** The keys whose private half goes, the first of which signs unless the host keeps its own. */
  privateKeys: [Key, ...Key[]];
  keepSigner: boolean;
  forced: boolean;
  /** When the last wait that it relies on ended, for the host's clock to check. */
  notBefore: Instant | undefined;
  layout: LayoutName;
  override: Override | undefined;
}

function signerFor(set: KeySet): Key {
  const signer = activeKey(set);
  if (!signer) {
    throw new KeyriteError(
      'key-state',
      `${quote(set.name)} has no active key, so a host would not know which one signs. Activate one, or import the current signer as active.`,
    );
  }
  if (isInDoubt(signer)) {
    throw new KeyriteError(
      'key-in-doubt',
      `The active key, ${called(signer)}, is missing from the live set since the restore, so it may have been revoked. Revoke it or, if you know that it was not, republish it by name.`,
    );
  }
  return signer;
}

function layoutFor(set: KeySet, wanted: LayoutName | undefined): LayoutName {
  const layouts = PROFILE_LAYOUTS[set.profile];
  if (!wanted || layouts.includes(wanted)) return wanted ?? layouts[0];
  throw new KeyriteError(
    'invalid-value',
    `A ${set.profile} host has no layout ${wanted}. Use ${layouts.join(' or ')}.`,
  );
}

export function checkDelivery(
  set: KeySet,
  recipient: string,
  now: Instant,
  overrideReason?: string,
  wantedLayout?: LayoutName,
): DeliveryTerms {
  const signer = signerFor(set);
  if (publisherOf(set.target) === 'hosts') refuseUnchecked(set);
  const host = set.hosts.find((each) => each.recipient === recipient);
  const layout = layoutFor(set, wantedLayout ?? host?.layout);
  const held = deliverableKeys(set).filter((key) => key.privateHalf === 'held');
  // A host that was adopted without its private key already has the signer, and needs only the successor.
  const hasItAlready = signer.privateHalf === 'absent' && host?.holding?.signer === signer.thumbprint;
  const [first, ...others] = held;
  if (!first || (first !== signer && !hasItAlready)) {
    const fault = signer.offlineOnly
      ? 'it is offline-only, for good'
      : 'the vault holds only its public half';
    throw new KeyriteError(
      'key-unusable',
      `The active ${called(signer)} cannot be delivered: ${fault}. Activate another.`,
    );
  }
  const step = { code: 'delivery-gate', refusal: `No host may switch to ${called(signer)} yet.` } as const;
  const [own, again] = [hostGate(set, signer, host, now), deliveryGate(set, signer, host, now)];
  // A host that keeps its own signer switches to nothing, so no other gate concerns it.
  const keeps = hasItAlready || (!own.open && overrideReason === undefined);
  const override = keeps
    ? undefined
    : (passGate(again, step, now, overrideReason) ?? passGate(own, step, now, overrideReason));
  return {
    signer,
    privateKeys: needsEveryPrivateHalf(layout, publisherOf(set.target)) ? [first, ...others] : [first],
    keepSigner: keeps,
    forced: !keeps && (override !== undefined || isForced(set, signer, now)),
    notBefore: [retiredAfter(set), signer.gateOpened, keeps ? undefined : waitedUntil(again, now)]
      .filter((time) => time !== undefined)
      .sort()
      .at(-1),
    layout,
    override,
  };
}

export function recordDelivery(
  set: KeySet,
  recipient: string,
  name: string,
  delivery: DeliveryRecord,
  layout?: LayoutName,
): KeySet {
  const known = set.hosts.find((host) => host.recipient === recipient);
  const deliveries = [...(known?.deliveries ?? []), delivery];
  const host = { ...known, recipient, name, deliveries, removedAt: undefined, ...(layout && { layout }) };
  return { ...changeHost(set, host), serial: delivery.serial };
}

export function findHost(set: KeySet, nameOrRecipient: string): Host {
  const host = currentHosts(set).find(({ name, recipient }) => [name, recipient].includes(nameOrRecipient));
  if (!host) {
    throw new KeyriteError(
      'host-unknown',
      `${quote(set.name)} has no host ${quote(nameOrRecipient)}. Give a host's name, or the recipient (age1…) that "host init" printed.`,
    );
  }
  return host;
}

/** Records that a host is out of service: the retirement gate stops waiting for its receipts. */
export function removeHost(set: KeySet, host: Host, now: Instant): KeySet {
  return changeHost(set, { ...host, removedAt: now });
}

/** `keeps-signer`: it has every key, but signs with its own until a later delivery. */
export type HostStanding = 'current' | 'awaiting-receipt' | 'needs-delivery' | 'keeps-signer' | 'breached';

export function hostStanding(set: KeySet, host: Host): HostStanding {
  if (host.breachedAt) return 'breached';
  const signer = activeKey(set)?.thumbprint;
  const wanted = deliverableKeys(set);
  const matches = (delivery: DeliveryRecord | undefined): boolean =>
    delivery !== undefined &&
    delivery.signer === signer &&
    delivery.keys.length === wanted.length &&
    wanted.every(({ thumbprint }) => delivery.keys.includes(thumbprint)) &&
    droppedThumbprints(set).every((thumbprint) => delivery.dropped?.includes(thumbprint));
  const newest = host.deliveries.at(-1);
  // Other hands may have changed the folder since the install.
  // Not every layout has a place for a key that comes without its private half.
  const sent = lastInstalled(host)?.privateKeys;
  const hasPlace = (key: Key): boolean =>
    key.privateHalf === 'held' && (host.layout !== 'pkcs12' || sent?.includes(key.thumbprint) === true);
  const whole =
    wanted.filter(hasPlace).every((key) => heldSince(host, key)) &&
    !set.keys.some((key) => isEnded(key) && heldSince(host, key));
  const edited =
    publisherOf(set.target) === 'hosts' &&
    wanted.some(
      ({ editedAfter }) => editedAfter !== undefined && (lastInstalled(host)?.serial ?? 0) <= editedAfter,
    );
  const stocked = matches(lastInstalled(host)) && whole && !edited;
  if (stocked && host.holding?.signer === signer) return 'current';
  if (matches(newest) && !newest?.installed) return 'awaiting-receipt';
  return stocked ? 'keeps-signer' : 'needs-delivery';
}
