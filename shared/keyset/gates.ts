/** The waits that keep a rotation from rejecting a valid token. No setting turns one off. */
import { type ErrorCode, KeyriteError } from '../errors';
import { parseReason } from '../fields';
import { PROFILES } from '../profiles';
import { after, formatDuration, formatTime, type Instant, latest, roughly, secondsBetween } from '../time';
import { locationsHolding } from './keys';
import type { DeliveryRecord, Host, Key, KeySet } from './model';

export interface Gate {
  open: boolean;
  /** The earliest safe time; null until the wait has begun. */
  earliest: Instant | null;
  /** Why it is shut, or was. */
  reason: string;
}

const shut = (reason: string): Gate => ({ open: false, earliest: null, reason });
const opensAt = (earliest: Instant, now: Instant, reason: string): Gate => ({
  open: now >= earliest,
  earliest,
  reason,
});
const names = (hosts: Host[]): string => hosts.map((host) => host.name).join(', ');

export const currentHosts = (set: KeySet): Host[] => set.hosts.filter((host) => host.removedAt === undefined);

export function lastInstalled(host: Host): Host['deliveries'][number] | undefined {
  return host.deliveries.findLast((delivery) => delivery.installed);
}

function leadGate(set: KeySet, key: Key, now: Instant): Gate {
  if (!key.live) {
    const unapproved = set.locations.find(({ status }) => status === 'unapproved');
    return shut(
      unapproved
        ? `${unapproved.location} awaits the registry administrator's approval, so no verifier can fetch the key. Accept a new challenge once it is approved.`
        : 'The key has not been seen live everywhere, so verifiers would reject its tokens. Publish it and accept the receipt.',
    );
  }
  const lead = Math.max(key.live.lead, set.policy.lead);
  // A host that publishes its own keys may have erased this one, unseen, until the day that it got it.
  const publishers =
    PROFILES[set.profile].hostsPublish && key.origin === 'generated' ? currentHosts(set) : [];
  const arrivals = publishers.map((host) =>
    host.deliveries.find(({ keys, installed }) => installed && keys.includes(key.thumbprint)),
  );
  const since = latest(key.live.since, ...arrivals.map((delivery) => delivery?.installed?.at));
  return opensAt(
    after(since, lead),
    now,
    `Verifiers need ${formatDuration(lead)} from ${formatTime(since)} to fetch the key.`,
  );
}

/** The key has been seen live at every location for the lead time, and every host that verifies has it. */
export function activationGate(set: KeySet, key: Key, now: Instant): Gate {
  const mayBeSigning = (other: Key): boolean =>
    other.activatedAt !== undefined ||
    (other !== key && other.origin === 'imported' && set.locations.length === 0);
  if (key.first && !set.keys.some(mayBeSigning)) {
    return opensAt(now, now, 'The first key of a set that had no live key needs no wait.');
  }
  const gate = leadGate(set, key, now);
  const hosts = currentHosts(set);
  const lacking = hosts.filter((host) => !lastInstalled(host)?.keys.includes(key.thumbprint));
  if (gate.earliest && PROFILES[set.profile].hostsVerify && hosts.length > 1 && lacking.length > 0) {
    return shut(
      `${names(lacking)} would reject the other hosts' tokens. Deliver the key and accept each receipt.`,
    );
  }
  return gate;
}

/** When the key last could sign anywhere, or why that is not known. */
function lastCouldSign(set: KeySet, key: Key): { at: Instant } | { unknown: string } {
  // A key that was never this vault's signer may still have been a host's, before it was imported or restored.
  const at = key.superseded?.at ?? key.maySignUntil ?? key.createdAt;
  const follows = (delivery: DeliveryRecord): boolean =>
    key.superseded ? delivery.serial > key.superseded.serial : delivery.at > at;
  const anyHost = key.origin === 'imported' || key.maySignUntil !== undefined;
  const hosts = set.hosts.filter(
    (host) =>
      (host.removedAt === undefined || host.removedAt > at) &&
      (anyHost || host.deliveries.some(({ keys }) => keys.includes(key.thumbprint))),
  );
  const stopAt = (host: Host): Instant | undefined => {
    const installed = host.deliveries.find((delivery) => follows(delivery) && delivery.installed)?.installed;
    // A receipt outranks a statement only when it shows that the host went on signing.
    if (installed?.replacedSigner === key.thumbprint) return installed.at;
    return key.statedStop ?? installed?.at ?? host.removedAt;
  };
  const silent = hosts.filter((host) => stopAt(host) === undefined);
  if (silent.length > 0) {
    return {
      unknown: `${names(silent)} may still sign with it. Deliver the active key and accept each install receipt.`,
    };
  }
  if (hosts.length === 0 && !key.statedStop) {
    return {
      unknown:
        'Nothing shows that it has stopped signing. Deliver the active key and accept the receipt, or state when it stopped.',
    };
  }
  return { at: latest(key.statedStop ?? at, key.superseded?.at, ...hosts.map(stopAt)) };
}

/** Only the vault can have used it: it was made here and never active, or it is known not to be live. */
function neverSigned(set: KeySet, key: Key): boolean {
  if (key.superseded || key.maySignUntil) return false;
  const knownAbsent = set.locations.length > 0 && locationsHolding(set, key).length === 0 && !key.firstLiveAt;
  return key.origin === 'generated' || knownAbsent;
}

export function overlapOf(set: KeySet, key: Key): number {
  return Math.max(key.overlap, set.policy.tokenLife + set.policy.skew);
}

/** The longest token life plus skew has passed since the key last could sign. */
export function retirementGate(set: KeySet, key: Key, now: Instant): Gate {
  const minted = key.mintedUntil && after(key.mintedUntil, set.policy.skew);
  if (neverSigned(set, key)) {
    return opensAt(
      minted ?? now,
      now,
      minted ? 'A test token that it signed is valid.' : 'It has signed no token.',
    );
  }
  const stop = lastCouldSign(set, key);
  if ('unknown' in stop) return shut(stop.unknown);
  const overlap = overlapOf(set, key);
  return opensAt(
    latest(after(stop.at, overlap), minted),
    now,
    `It could sign until ${formatTime(stop.at)}, and its tokens stay valid for ${formatDuration(overlap)}.`,
  );
}

/** A host may switch to the active key unless drift has undone the wait that activated it. */
export function deliveryGate(set: KeySet, signer: Key, host: Host | undefined, now: Instant): Gate {
  const signsAlready = host && lastInstalled(host)?.signer === signer.thumbprint;
  const inheritedSigner = signer.origin === 'imported' && !set.keys.some((key) => key.superseded);
  if (!signer.interrupted || signsAlready || inheritedSigner)
    return opensAt(now, now, 'Verifiers have the signer.');
  const gate = leadGate(set, signer, now);
  return { ...gate, reason: `The signer was seen missing from the live set. ${gate.reason}` };
}

/** A gate that was passed early, as the journal keeps it. */
export interface Override {
  gate: string;
  reason: string;
  earliest: Instant | null;
}

export function describeGate(gate: Gate, now: Instant): string {
  if (gate.open || !gate.earliest) return gate.reason;
  const wait = roughly(Math.ceil(secondsBetween(now, gate.earliest)));
  return `${gate.reason} The earliest safe time is ${formatTime(gate.earliest)}, in ${wait}.`;
}

/** Refuses at a shut gate unless the operator gives a written reason, which the caller must record. */
export function passGate(
  gate: Gate,
  step: { code: ErrorCode; refusal: string },
  now: Instant,
  reason: string | undefined,
): Override | undefined {
  if (gate.open) return undefined;
  if (reason !== undefined) return { gate: step.code, reason: parseReason(reason), earliest: gate.earliest };
  throw new KeyriteError(step.code, `${step.refusal} ${describeGate(gate, now)}`, {
    earliest: gate.earliest,
  });
}
