/** Taking in what couriers and hosts have seen. */
import { checkWords } from '../../shared/digest';
import { unpackKeys } from '../../shared/documents/key-table';
import type { Outcome, Payload, Signed } from '../../shared/documents/payloads';
import { checkChallenge } from '../../shared/documents/updates';
import { KeyriteError } from '../../shared/errors';
import { sameEntries } from '../../shared/jwk';
import { isOver, openEmergency } from '../../shared/keyset/emergency';
import { recordInstall } from '../../shared/keyset/holdings';
import { called, keyWith, locationsHolding } from '../../shared/keyset/keys';
import type { KeySet } from '../../shared/keyset/model';
import { confirmBundle, entriesDigest, isSpent, observe } from '../../shared/keyset/observe';
import { liveAt } from '../../shared/keyset/publication';
import { doubtKeys, whyStillInDoubt } from '../../shared/keyset/restore';
import { alarmsOf, driftWarnings, sentences, warningsOf } from '../../shared/keyset/warnings';
import { hostsServe, publisherOf } from '../../shared/profiles/publishers';
import type { Accepted } from '../../shared/results';
import { plural } from '../../shared/text';
import { formatTime } from '../../shared/time';
import { clockDoubt, compareClock } from '../../shared/vault/clock';
import { readDocument } from '../documents/signed';
import type { Input } from '../storage/input';
import type { Draft } from '../vault/draft';
import type { Vault } from '../vault/vault';
import { settleClock } from './clock';
import { type Incoming, isPinned, pinCourier, setFor, unpinned } from './senders';

type Receipt<Of> = Extract<Payload<'receipt'>, { of: Of }>;

interface Effect {
  set: KeySet;
  action: string;
  summary: string;
  outcomes?: Outcome[];
  outdated?: boolean;
  warning?: string | undefined;
}

function takeChallenge(
  draft: Draft,
  before: KeySet,
  challenge: Signed<'challenge'>,
  repeated: boolean,
): Effect {
  const { at, endpoint, lastApplied, watched = [] } = challenge.payload;
  const sightings = checkChallenge(before, challenge).map(
    ({ nonces, ancestorKeys, ...sighting }) => sighting,
  );
  const readings = [
    ...watched.map((each) => ({ readAt: each.at, sightings: unpackKeys(each) })),
    { readAt: at, sightings },
  ];
  const applied = before.bundles.find(({ digest }) => digest === lastApplied?.bundle);
  const isBehind = lastApplied && !applied && !before.caughtUp.includes(lastApplied.bundle);
  // An older copy of the folder is in the same doubt as a restored one, though nothing marked it.
  const start = isBehind && !before.behind && !before.restoredAt ? doubtKeys(before, at) : before;
  let set = repeated
    ? start
    : readings.reduce<KeySet>((seen, reading) => observe(seen, reading, draft.now), { ...start, endpoint });

  // A challenge stands in for a lost receipt.
  if (applied?.locations.every(({ location, entries }) => entries === entriesDigest(liveAt(set, location)))) {
    set = confirmBundle(set, applied.serial, draft.now);
  }
  if (isBehind) set = { ...set, behind: lastApplied };

  const witness = { courier: challenge.signer, at, lastApplied: lastApplied?.serial };
  const doubt = whyStillInDoubt(set, witness);
  if (set.restoredAt && !doubt && !repeated && !set.behind) set = { ...set, restoredAt: undefined };

  const current = sightings.every(
    ({ location, status, keys }) => status === 'unknown' || sameEntries(keys, liveAt(set, location)),
  );
  const signable = publisherOf(set.target) !== 'hosts' && !isSpent(set, challenge.digest);
  if (current && signable && set.ceremony?.challenge !== challenge.text)
    set = { ...set, ceremony: { challenge: challenge.text } };
  return {
    set,
    outdated: !current,
    warning: doubt && !set.behind ? `This restored vault stays in doubt. ${doubt}` : undefined,
    action: 'challenge.accept',
    summary: `Received a challenge with the live keys of ${formatTime(at)}${watched.length > 0 ? `, and ${plural(watched.length, 'earlier reading')}` : ''}.`,
  };
}

function unknownReceipt({ of, serial }: Payload<'receipt'>): KeyriteError {
  return new KeyriteError(
    'receipt-unknown',
    `This receipt is for a ${of} (serial ${serial}) that this vault never made. If the vault was restored from a backup, accept a new challenge instead.`,
  );
}

function takeBundleReceipt(
  draft: Draft,
  before: KeySet,
  receipt: Receipt<'bundle'>,
  repeated: boolean,
): Effect {
  const bundle = before.bundles.find(({ digest }) => digest === receipt.document);
  if (!bundle) throw unknownReceipt(receipt);
  const { outcomes } = receipt;
  const failed = outcomes.filter(({ outcome }) => outcome === 'failed').length;
  const seen = repeated
    ? before
    : observe(before, { readAt: receipt.at, sightings: unpackKeys(receipt) }, draft.now);
  const result = failed
    ? `${failed} of ${plural(outcomes.length, 'prefix', 'prefixes')} failed, so submit it again`
    : `${'registry' in before.target ? 'the registry' : 'the site'} now holds the new set`;
  return {
    set: failed ? seen : confirmBundle(seen, bundle.serial, draft.now),
    action: 'receipt.accept',
    summary: `Accepted the receipt for bundle ${bundle.serial}: ${result}.`,
    outcomes,
  };
}

function takeInstallReceipt(draft: Draft, set: KeySet, receipt: Receipt<'delivery'>, signer: string): Effect {
  const host = set.hosts.find(({ deliveries }) =>
    deliveries.some(({ digest }) => digest === receipt.document),
  );
  const delivery = host?.deliveries.find(({ digest }) => digest === receipt.document);
  if (!host || !delivery) throw unknownReceipt(receipt);
  if (delivery.receiptKey !== signer) {
    throw new KeyriteError(
      'bad-signature',
      `This receipt was not made by the host that opened delivery ${delivery.serial}. Install it again on ${host.name}.`,
    );
  }
  const signs = keyWith(set, receipt.signer);
  const kept = receipt.signer === delivery.signer ? '' : ', the signer that it kept';
  const empty =
    receipt.replacedSigner === null ? ' Its folder was empty, which is right only for a new issuer.' : '';
  return {
    set: recordInstall(set, delivery.digest, receipt, draft.now),
    action: 'install.accept',
    summary: `Accepted the receipt for delivery ${delivery.serial}: ${host.name} signs with ${signs ? called(signs) : receipt.signer}${kept}.${empty}`,
  };
}

function effectOf(draft: Draft, set: KeySet, document: Incoming, repeated: boolean): Effect {
  const { payload } = document;
  if (payload.type === 'keyrite-receipt' && payload.of === 'delivery') {
    return takeInstallReceipt(draft, set, payload, document.signer);
  }
  if (!isPinned(set, document)) throw unpinned(set, document);
  return payload.type === 'keyrite-receipt'
    ? takeBundleReceipt(draft, set, payload, repeated)
    : takeChallenge(draft, set, { ...document, kind: 'challenge', payload }, repeated);
}

export const wasAccepted = ({ state }: Draft, digest: string): boolean =>
  state.journal.some((entry) => entry.document === digest && entry.action.endsWith('.accept'));

export const EMERGENCY_OVER =
  'The emergency is over: every revoked key is gone from the live set, and every host has moved.';

/** Ends the set's emergency, if what has been seen proves it over. */
export function closeEmergency(draft: Draft, name: string): string | undefined {
  const set = draft.set(name);
  if (!isOver(set)) return undefined;
  return draft.put({ ...set, emergency: undefined }, { action: 'emergency.close', summary: EMERGENCY_OVER })
    .summary;
}

function reopenEmergency(draft: Draft, name: string): void {
  const set = draft.set(name);
  const back = set.keys.filter((key) => key.state === 'revoked' && locationsHolding(set, key).length > 0);
  if (set.emergency || back.length === 0) return;
  const summary = `A revoked key is live again: ${back.map(called).join(', ')}.`;
  const open = back.reduce((each, key) => openEmergency(each, key, summary, draft.notBeforeJournal), set);
  draft.put(open, { action: 'emergency.open', summary, kids: back.map(({ kid }) => kid) });
}

/** Records what a challenge or receipt shows. Taking the same one twice moves no wait. */
export function acceptIn(draft: Draft, document: Incoming, trustCourier: boolean): Accepted {
  const { kind, digest, payload } = document;
  const trusting = trustCourier && kind === 'challenge' && !isPinned(setFor(draft, document), document);
  const pinned = trusting ? pinCourier(draft, setFor(draft, document), document) : [];

  const before = setFor(draft, document);
  const repeated = wasAccepted(draft, digest);
  const effect = effectOf(draft, before, document, repeated);
  const { action, summary, outcomes = [], outdated = false, warning } = effect;
  const clock = compareClock(draft.state.clock, payload.at, kind, draft.now);
  const doubt = clockDoubt(clock, draft.now);
  const drift = action === 'install.accept' ? [] : driftWarnings(effect.set);
  if (!repeated || effect.set.ceremony !== before.ceremony || clock.doubt !== draft.state.clock.doubt) {
    const event = { action, summary: [summary, ...drift.slice(0, 20)].join(' '), document: digest };
    draft.put(effect.set, event, { clock });
  }
  if (kind === 'challenge' && !repeated && !doubt) settleClock(draft, before.name, payload.at);

  // Where hosts publish, the read-back of the courier's own bundle says nothing of what they will put back.
  const proves = kind === 'challenge' || !hostsServe(before.target);
  const closed = proves ? closeEmergency(draft, before.name) : undefined;
  if (kind === 'challenge') reopenEmergency(draft, before.name);
  const set = draft.set(before.name);
  const notes = sentences(
    ...pinned,
    outdated &&
      'The live keys have changed since this challenge was made, so it cannot be signed. Fetch a new one.',
    repeated && kind === 'receipt' && 'This receipt had been accepted before.',
    set.behind &&
      `This vault is an older copy: the courier has applied bundle ${set.behind.serial}, which it never signed.`,
    warning,
    closed,
    doubt && `${doubt.message} Signing and gates stop until the clock is confirmed.`,
    ...alarmsOf(set),
    ...warningsOf(set),
    ...drift,
  );
  return { set: set.name, kind, checkWords: checkWords(digest), summary, notes, outcomes, outdated };
}

export async function accept(vault: Vault, input: Input, trustCourier = false): Promise<Accepted> {
  const document = await readDocument(input, 'challenge', 'receipt');
  return vault.change((draft) => acceptIn(draft, document, trustCourier));
}
