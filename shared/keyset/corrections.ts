/** What a key set must doubt after a restore, and what it may forget after a wrong clock. */
import { after, HOUR, type Instant } from '../time';
import { isWaiting } from './keys';
import type { KeySet } from './model';

/** Since the backup, any key that was waiting may have been activated and delivered. */
export function markRestored(set: KeySet, now: Instant): KeySet {
  const keys = set.keys.map((key) =>
    isWaiting(key) && !key.offlineOnly ? { ...key, maySignUntil: now, statedStop: undefined } : key,
  );
  return { ...set, keys, restoredAt: now, ceremony: undefined };
}

/**
 * Two clocks agree that the time is `present`, so a wait that begins well after it began on a clock that was fast.
 * It begins now instead, which is still no earlier than it truly did.
 */
export function dropFutureTimes(set: KeySet, present: Instant): KeySet {
  const capped = (time: Instant): Instant => (time > after(present, HOUR) ? present : time);
  return {
    ...set,
    keys: set.keys.map(({ live, superseded, statedStop, ...key }) => ({
      ...key,
      live: live && { ...live, since: capped(live.since), readAt: capped(live.readAt) },
      superseded: superseded && { ...superseded, at: capped(superseded.at) },
      statedStop: statedStop && capped(statedStop),
    })),
    hosts: set.hosts.map((host) => ({
      ...host,
      deliveries: host.deliveries.map(({ installed, ...delivery }) => ({
        ...delivery,
        installed: installed && { ...installed, at: capped(installed.at) },
      })),
    })),
  };
}
