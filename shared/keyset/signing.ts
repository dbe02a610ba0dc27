/** What shows that a key has stopped signing. Its retirement waits from then. */
import { type Instant, latest } from '../time';
import { heldSince, hostNames, isFromAfter, latestSample } from './holdings';
import { locationsHolding } from './keys';
import type { DeliveryRecord, Host, Key, KeySet } from './model';

/** Only the vault can have used it: it was made here and never active, or it is known not to be live. */
export function neverSigned(set: KeySet, key: Key): boolean {
  if (key.encryption) return true;
  const onHost = set.hosts.some(
    ({ holding, samples }) =>
      holding?.signer === key.thumbprint || samples?.some(({ signer }) => signer === key.thumbprint),
  );
  if (key.superseded || key.maySignUntil || onHost) return false;
  const read = set.locations.length > 0 && set.locations.every(({ status }) => status !== 'unknown');
  return key.origin === 'generated' || (read && locationsHolding(set, key).length === 0 && !key.firstLiveAt);
}

/** When the host's files stopped making the key its signer, by its receipts or by the operator's word. */
function filesChanged(
  host: Host,
  key: Key,
  follows: (delivery: DeliveryRecord) => boolean,
): Instant | undefined {
  const { holding, removedAt } = host;
  if (holding?.signer === key.thumbprint)
    return key.statedStop !== undefined && key.statedStop >= holding.at ? key.statedStop : removedAt;
  const installs = host.deliveries
    .filter((delivery) => follows(delivery) && delivery.installed?.kept !== key.thumbprint)
    .flatMap(({ installed }) => installed ?? []);
  // A receipt outranks a statement only when it shows that the host went on signing.
  const replaced = installs.findLast(({ replacedSigner }) => replacedSigner === key.thumbprint);
  return replaced?.at ?? key.statedStop ?? installs[0]?.at ?? removedAt;
}

/**
 * A token by the key from after the files changed shows that the issuer was not restarted.
 * Files changed 1 March, and a token by the old key is dated 9 March: the gate shuts.
 * A token by the new key is dated 12 March: the old key's wait counts from 12 March.
 */
function issuerChanged(host: Host, key: Key, changed: Instant): Instant | undefined {
  const sample = host.samples?.find(({ signer }) => signer === key.thumbprint);
  if (!sample || !isFromAfter(host, sample, changed)) return changed;
  const newest = latestSample(host);
  const later = [newest !== sample ? newest?.issuedAt : undefined, key.statedStop, host.removedAt];
  const end = later.find((time) => time !== undefined && time >= sample.issuedAt);
  return end && latest(end, changed);
}

/** When the key last could sign anywhere, or why that is not known. */
export function lastCouldSign(set: KeySet, key: Key): { at: Instant } | { unknown: string } {
  // A key that was never this vault's signer may still have been a host's, before it was imported or restored.
  const at = key.superseded?.at ?? key.maySignUntil ?? key.createdAt;
  const follows = (delivery: DeliveryRecord): boolean =>
    key.superseded ? delivery.serial > key.superseded.serial : delivery.at >= at;
  const anyHost = key.origin === 'imported' || key.maySignUntil !== undefined;
  const hosts = set.hosts.filter(
    (host) =>
      (host.removedAt === undefined || host.removedAt > at) &&
      (anyHost || heldSince(host, key) || host.deliveries.some(({ keys }) => keys.includes(key.thumbprint))),
  );
  const stops = hosts.map((host) => {
    const changed = filesChanged(host, key, follows);
    return { host, changed, stopped: changed && issuerChanged(host, key, changed) };
  });
  const silent = stops.filter(({ changed }) => changed === undefined).map(({ host }) => host);
  const running = stops.filter(({ stopped }) => stopped === undefined).map(({ host }) => host);
  if (silent.length > 0) {
    return {
      unknown: `${hostNames(silent)} may still sign with it. The wait begins when each has installed the active key, as its receipt will show.`,
    };
  }
  if (running.length > 0) {
    return {
      unknown: `A sample token shows that ${hostNames(running)} still signs with it. Restart the issuer there, then bring a new sample token, in a receipt or a report.`,
    };
  }
  if (hosts.length === 0 && !key.statedStop) {
    return {
      unknown:
        'Nothing shows that it has stopped signing. Deliver the active key and accept the receipt, or state when it stopped.',
    };
  }
  return { at: latest(key.statedStop ?? at, key.superseded?.at, ...stops.map(({ stopped }) => stopped)) };
}
