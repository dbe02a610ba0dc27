/** The steps of a key's life: new → published → active → retiring → retired, and revoked from anywhere. */
import { KeyriteError } from '../errors';
import { PROFILES } from '../profiles';
import { VERIFIERS } from '../profiles/verifiers';
import { after, formatTime, type Instant, roughly } from '../time';
import { activationGate, overlapOf, type Override, passGate, retirementGate, waitedUntil } from './gates';
import { activeKey, called, changeKey, isEnded, isInDoubt, isWaiting, locationsHolding } from './keys';
import type { Key, KeySet } from './model';

export interface Stepped {
  set: KeySet;
  override?: Override | undefined;
  /** When the wait ended, if the step had one. Only this machine's clock says that it has. */
  waited?: Instant | undefined;
}

function refuseEncryptionKey(key: Key): void {
  if (!key.encryption) return;
  throw new KeyriteError(
    'key-unusable',
    `${called(key)} is live as an encryption key, so verifiers would reject its tokens. Import or make a signing key.`,
  );
}

function wrongState(key: Key, advice: string): KeyriteError {
  return new KeyriteError(
    key.state === 'revoked' ? 'key-revoked' : 'key-state',
    `${called(key)} is ${key.state}. ${advice}`,
  );
}

/** Makes `key` the signer. With no signer on record, any imported key may have been it, and retires as one. */
function handOver(set: KeySet, key: Key, now: Instant): KeySet {
  const current = activeKey(set);
  const known = set.keys.some((other) => other.activatedAt !== undefined);
  const wasSigning = (other: Key): boolean =>
    known
      ? other === current
      : other.origin === 'imported' && other.state === 'published' && !other.statedStop && !other.encryption;
  const keys = set.keys.map((other): Key => {
    if (other.thumbprint === key.thumbprint)
      return { ...other, state: 'active', activatedAt: now, statedStop: undefined };
    return wasSigning(other)
      ? { ...other, state: 'retiring', superseded: { at: now, serial: set.serial } }
      : other;
  });
  return { ...set, keys };
}

export function activate(set: KeySet, key: Key, now: Instant, overrideReason?: string): Stepped {
  if (!isWaiting(key))
    throw wrongState(key, 'Only a new or published key can become the signer; make a new key.');
  if (key.privateHalf !== 'held') {
    throw new KeyriteError(
      'key-unusable',
      `The vault holds only the public half of ${called(key)}. Import its private key.`,
    );
  }
  refuseEncryptionKey(key);
  if (isInDoubt(key)) {
    throw new KeyriteError(
      'key-in-doubt',
      `${called(key)} is missing from the live set since the restore, so it may have been revoked. Make a new key or, if you know that it was not, republish it by name.`,
    );
  }
  const step = { code: 'activation-gate', refusal: `${called(key)} cannot sign yet.` } as const;
  const gate = activationGate(set, key, now);
  const override = passGate(gate, step, now, overrideReason);
  const passed = { gateOpened: waitedUntil(gate, now), forced: override ? true : undefined };
  return { override, waited: passed.gateOpened, set: changeKey(handOver(set, key, now), key, passed) };
}

/** Records that an imported key is the one that already signs. It is no way round the activation gate. */
export function markSigning(set: KeySet, key: Key, now: Instant): KeySet {
  const current = activeKey(set);
  if (current?.thumbprint === key.thumbprint) return set;
  refuseEncryptionKey(key);
  if (current || key.origin !== 'imported' || !isWaiting(key)) {
    throw new KeyriteError(
      'key-state',
      `${called(key)} cannot be marked as already signing: ${current ? `${called(current)} is this set's signer` : `it is a ${key.origin}, ${key.state} key`}. Import it without marking it, publish it, then activate it.`,
    );
  }
  return changeKey(set, key, { state: 'active', activatedAt: now });
}

export function retire(set: KeySet, key: Key, now: Instant, overrideReason?: string): Stepped {
  if (isEnded(key)) throw wrongState(key, 'There is nothing left to retire.');
  if (key.state === 'active')
    throw wrongState(key, 'Activate its successor first, or revoke it if it is compromised.');
  const step = { code: 'retirement-gate', refusal: `${called(key)} cannot be retired yet.` } as const;
  const gate = retirementGate(set, key, now);
  const override = passGate(gate, step, now, overrideReason);
  const waited = waitedUntil(gate, now);
  return {
    override,
    waited,
    set: changeKey(set, key, { state: 'retired', endedAt: now, gateOpened: waited }),
  };
}

export function revoke(set: KeySet, key: Key, now: Instant): KeySet {
  if (key.state === 'revoked') throw wrongState(key, 'Publish the set, if it is still live anywhere.');
  return changeKey(set, key, { state: 'revoked', endedAt: key.endedAt ?? now, gateOpened: undefined });
}

/** The registry takes orders only from a key that it lists, so none is destroyed while it may be listed. */
export function destroyPrivateHalf(set: KeySet, key: Key): KeySet {
  const [liveAt] = locationsHolding(set, key);
  const readSince = (time: Instant): boolean => set.locations.every(({ readAt }) => readAt > time);
  const away = set.bundles.find(
    ({ at, expiresAt, confirmedAt }) => !confirmedAt && at >= key.createdAt && !readSince(expiresAt),
  );
  const obstacle = [
    !isEnded(key) && `it is ${key.state}. Retire or revoke it first`,
    key.privateHalf !== 'held' && 'the vault does not hold it',
    liveAt &&
      `it is still live at ${liveAt}, and may be needed to authorise its own removal. Publish the set first`,
    away && `bundle ${away.serial} may have made it live. Accept the receipt first`,
    key.origin === 'imported' &&
      set.locations.every(({ status }) => status === 'unknown') &&
      'nothing shows that it is not live. Accept a challenge first',
  ].find(Boolean);
  if (obstacle)
    throw new KeyriteError(
      'key-state',
      `The private half of ${called(key)} cannot be destroyed: ${obstacle}.`,
    );
  return changeKey(set, key, { privateHalf: 'destroyed' });
}

/** Records the operator's word that no host has signed with the key since `at`. */
export function stateStopped(set: KeySet, key: Key, at: Instant, now: Instant): KeySet {
  if (key.state === 'active' || isEnded(key)) {
    throw wrongState(
      key,
      'Only a key that another has replaced, and that is not yet retired, takes this statement.',
    );
  }
  const floor = key.superseded?.at;
  if (at > now || (floor !== undefined && at < floor.slice(0, 19))) {
    throw new KeyriteError(
      'invalid-value',
      `${formatTime(at)} is ${at > now ? 'in the future' : 'before its successor was activated'}. Give the time when the last host stopped signing with it.`,
    );
  }
  return changeKey(set, key, { statedStop: at });
}

export interface RevocationImpact {
  tokens: string;
  /** What else the key protects on a host. */
  alsoProtects?: string | undefined;
  /** How long each verifier may go on trusting the key, from the moment that it leaves the live set. */
  verifiers: { name: string; trust: string }[];
}

export function revocationImpact(set: KeySet, key: Key, now: Instant): RevocationImpact {
  const gate = key.state === 'active' ? undefined : retirementGate(set, key, now);
  const until = gate?.earliest ?? after(now, overlapOf(set, key));
  const since = formatTime(after(now, -overlapOf(set, key)));
  const served = Math.max(0, ...set.locations.map(({ maxAge }) => maxAge ?? 0));
  return {
    tokens:
      gate?.open || isEnded(key)
        ? 'No valid token depends on this key.'
        : `Every token with kid ${key.kid} issued since ${since} will be rejected; the last of them would have been valid until ${formatTime(until)} or later.`,
    alsoProtects: PROFILES[set.profile].alsoProtects?.leaked,
    verifiers: VERIFIERS.filter(({ profiles }) => profiles.includes(set.profile)).map(
      ({ name, trustsFor, note }) => ({
        name,
        trust: [trustsFor !== null && `up to ${roughly(Math.max(trustsFor, served))}`, note]
          .filter(Boolean)
          .join(', '),
      }),
    ),
  };
}
