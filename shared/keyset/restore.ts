/** What a key set must doubt after a restore, and what settles the doubt. */
import { KeyriteError } from '../errors';
import { formatTime, type Instant, latest } from '../time';
import { driftOf } from './drift';
import { called, changeKey, isEnded, isWaiting, keysToPublish } from './keys';
import type { Key, KeySet } from './model';
import { foreignKeys } from './publication';

/** A newer copy of the vault may have revoked any key by `at`, and may have activated and delivered any that was waiting. */
export function doubtKeys(set: KeySet, at: Instant): KeySet {
  const doubt = (key: Key): Key => ({
    ...key,
    restored: { at, missing: key.restored?.missing ?? false },
    ...(isWaiting(key) && !key.offlineOnly && { maySignUntil: at, statedStop: undefined }),
  });
  return { ...set, keys: set.keys.map((key) => (isEnded(key) ? key : doubt(key))) };
}

export function markRestored(set: KeySet, now: Instant): KeySet {
  // A clock that was reset with the machine must not make old documents look new.
  const at = latest(
    now,
    ...set.couriers.map(({ pinnedAt }) => pinnedAt),
    ...set.locations.map(({ readAt }) => readAt),
  );
  return { ...doubtKeys(set, at), restoredAt: at, ceremony: undefined };
}

export interface Witness {
  courier: string;
  at: Instant;
  /** The serial of the last bundle that it applied. */
  lastApplied: number | undefined;
}

const knewTheVault = ({ couriers, restoredAt = '' }: KeySet, { courier }: Witness): boolean =>
  couriers.some(({ fingerprint, pinnedAt }) => fingerprint === courier && pinnedAt <= restoredAt);

/** Why this challenge, once observed, cannot show that the restored copy is the newest; undefined if it does. */
export function whyStillInDoubt(set: KeySet, witness: Witness): string | undefined {
  if (set.restoredAt === undefined) return undefined;
  if (witness.at < set.restoredAt)
    return `The challenge is from before the restore of ${formatTime(set.restoredAt)}. Fetch a new one.`;
  const advice =
    'Ask the courier that was in use or, if it is lost, check every key and catch up with a written reason.';
  // A set that had signed nothing, and at whose locations nothing new has appeared, has no history to know.
  const untouched = set.serial === 0 && witness.lastApplied === undefined && foreignKeys(set).length === 0;
  const applied = set.bundles.findLast(({ confirmedAt }) => confirmedAt !== undefined)?.serial ?? 0;
  if (!untouched && (!knewTheVault(set, witness) || (witness.lastApplied ?? 0) < applied))
    return `This courier has no record of the set's last bundle, so it cannot know what happened after the backup. ${advice}`;
  if (set.locations.some(({ unread }) => unread !== undefined))
    return 'Some locations could not be read. Fetch a new challenge.';
  if (driftOf(set).length > 0)
    return `The live keys have changed since the backup, by no bundle that this copy knows. ${advice}`;
  return undefined;
}

/** For a publication that has no challenge behind it: nothing has shown that a restored key is still live. */
export function refuseUnchecked(set: KeySet): void {
  const unchecked = keysToPublish(set).filter((key) => key.restored);
  if (unchecked.length === 0) return;
  throw new KeyriteError(
    'key-in-doubt',
    `${unchecked.map(called).join(', ')} has not been seen live since the restore, so it may have been revoked. Accept a new challenge, or republish each key by name.`,
  );
}

/** Records the operator's word that a key which the live set lacks was not revoked. */
export function republish(set: KeySet, key: Key): KeySet {
  if (isEnded(key) || !key.restored) {
    throw new KeyriteError(
      key.state === 'revoked' ? 'key-revoked' : 'key-state',
      `${called(key)} is ${key.state}, and is not held back after a restore. There is nothing to republish.`,
    );
  }
  return changeKey(set, key, { restored: undefined });
}
