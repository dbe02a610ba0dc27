/** Taking in what couriers and hosts have seen. */
import { checkWords } from '../../shared/digest';
import { unpackKeys } from '../../shared/documents/key-table';
import type { AnySigned, Outcome, Payload, Signed } from '../../shared/documents/payloads';
import { checkChallenge } from '../../shared/documents/review';
import { KeyriteError } from '../../shared/errors';
import { thumbprintOf } from '../../shared/jwk';
import { dropFutureTimes } from '../../shared/keyset/corrections';
import { recordInstall } from '../../shared/keyset/hosts';
import type { KeySet } from '../../shared/keyset/model';
import { confirmBundle, driftOf, entriesDigest, observe } from '../../shared/keyset/observe';
import { liveAt } from '../../shared/keyset/publication';
import type { Accepted } from '../../shared/results';
import { plural, quote } from '../../shared/text';
import { after, DAY, formatTime, latest } from '../../shared/time';
import { clockDoubt, compareClock } from '../../shared/vault/clock';
import { describeDrift } from '../../shared/wording';
import { readDocument } from '../documents/signed';
import type { Input } from '../storage/input';
import type { Draft } from '../vault/draft';
import type { Vault } from '../vault/vault';

type Incoming = AnySigned<'challenge' | 'receipt'>;
type Receipt<Of> = Extract<Payload<'receipt'>, { of: Of }>;

interface Effect {
  set: KeySet;
  action: string;
  summary: string;
  outcomes?: Outcome[];
  outdated?: boolean;
  warning?: string | undefined;
}

function setFor(draft: Draft, { kind, payload }: Incoming): KeySet {
  const set = draft.state.sets.find(({ authority }) => thumbprintOf(authority) === payload.authority);
  if (set) return set;
  throw new KeyriteError(
    'set-unknown',
    `This ${kind} is for a key set ${quote(payload.name)} with the authority key ${payload.authority}, which this vault does not hold. Open the right vault, or give the courier this vault's card.`,
  );
}

const isPinned = (set: KeySet, { signer }: Incoming): boolean =>
  set.couriers.some(({ fingerprint }) => fingerprint === signer);

function unpinned(set: KeySet, { kind, signer, digest }: Incoming): KeyriteError {
  const pinned = set.couriers.map(({ fingerprint }) => fingerprint);
  const words = checkWords(digest);
  const details = { fingerprint: signer, pinned, checkWords: words };
  if (pinned.length === 0) {
    return new KeyriteError(
      'courier-untrusted',
      `This is the first ${kind} from the courier ${signer}. Trust it only if the courier shows the same check words: ${words.join(' ')}.`,
      details,
    );
  }
  return new KeyriteError(
    'courier-changed',
    `The courier's key has changed: ${pinned.join(', ')} is pinned, but this ${kind} is signed by ${signer}. Someone may be posing as the courier. Trust the new key only if you replaced the courier and it shows the same check words: ${words.join(' ')}.`,
    details,
  );
}

function pinCourier(draft: Draft, set: KeySet, challenge: Signed<'challenge'>): string[] {
  const { signer: fingerprint, digest } = challenge;
  const others = set.couriers.map((courier) => courier.fingerprint);
  const summary = `Pinned the courier ${fingerprint}${others.length ? `, beside ${others.join(', ')}` : ''}.`;
  const couriers = [...set.couriers, { fingerprint, pinnedAt: draft.now }];
  draft.put({ ...set, couriers }, { action: 'courier.pin', summary, document: digest });
  return [summary];
}

function takeChallenge(
  draft: Draft,
  before: KeySet,
  challenge: Signed<'challenge'>,
  repeated: boolean,
): Effect {
  const { at, endpoint, lastApplied } = challenge.payload;
  const sightings = checkChallenge(before, challenge).map(
    ({ nonces, ancestorKeys, ...sighting }) => sighting,
  );
  let set = repeated ? before : { ...observe(before, { readAt: at, sightings }, draft.now), endpoint };

  if (!repeated && set.restoredAt && at > after(set.restoredAt, -DAY))
    set = { ...set, restoredAt: undefined };

  // A challenge stands in for a lost receipt.
  const applied = set.bundles.find(({ digest }) => digest === lastApplied?.bundle);
  if (applied?.locations.every(({ location, entries }) => entries === entriesDigest(liveAt(set, location)))) {
    set = confirmBundle(set, applied.serial, draft.now);
  }
  if (lastApplied && !applied && !set.caughtUp.includes(lastApplied.bundle))
    set = { ...set, behind: lastApplied };

  const current = sightings.every(
    ({ location, keys }) => entriesDigest(keys) === entriesDigest(liveAt(set, location)),
  );
  if (current && set.ceremony?.challenge !== challenge.text)
    set = { ...set, ceremony: { challenge: challenge.text } };
  return {
    set,
    outdated: !current,
    action: 'challenge.accept',
    summary: `Received a challenge with the live keys of ${formatTime(at)}.`,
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
  const kid = set.keys.find(({ thumbprint }) => thumbprint === delivery.signer)?.kid;
  return {
    set: recordInstall(set, delivery.digest, receipt, draft.now),
    warning:
      receipt.replacedSigner === null && set.keys.some((key) => key.origin === 'imported' || key.superseded)
        ? `${host.name} found no key in the folder that it installed into. If its issuer reads another folder, it still signs with the old key.`
        : undefined,
    action: 'install.accept',
    summary: `Accepted the receipt for delivery ${delivery.serial}: ${host.name} signs with ${kid}.`,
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

/** Records what a challenge or receipt shows. Taking the same one twice moves no wait. */
export function acceptIn(draft: Draft, document: Incoming, trustCourier: boolean): Accepted {
  const { kind, digest, payload } = document;
  const trusting = trustCourier && kind === 'challenge' && !isPinned(setFor(draft, document), document);
  const notes = trusting ? pinCourier(draft, setFor(draft, document), document) : [];

  const before = setFor(draft, document);
  const repeated = draft.state.journal.some(
    (entry) => entry.document === digest && entry.action.endsWith('.accept'),
  );
  const effect = effectOf(draft, before, document, repeated);
  const { action, summary, outcomes = [], outdated = false, warning } = effect;
  const clock = compareClock(draft.state.clock, payload.at, kind, draft.now);
  const doubt = clockDoubt(clock, draft.now);
  const clocksAgree = kind === 'challenge' && !repeated && !doubt;
  const set = clocksAgree ? dropFutureTimes(effect.set, latest(draft.now, payload.at)) : effect.set;
  const drift =
    action === 'install.accept' ? [] : driftOf(set).map((each) => `Drift: ${describeDrift(each)}`);
  if (!repeated || set.ceremony !== before.ceremony || clock.doubt !== draft.state.clock.doubt) {
    draft.put(
      set,
      { action, summary: [summary, ...drift.slice(0, 20)].join(' '), document: digest },
      { clock },
    );
  }

  if (outdated)
    notes.push(
      'The live keys have changed since this challenge was made, so it cannot be signed. Fetch a new one.',
    );
  if (repeated && kind === 'receipt') notes.push('This receipt had been accepted before.');
  if (set.behind)
    notes.push(
      `This vault is an older copy: the courier has applied bundle ${set.behind.serial}, which it never signed.`,
    );
  if (warning) notes.push(warning);
  if (doubt) notes.push(`${doubt.message} Signing and gates stop until the clock is confirmed.`);
  return {
    set: set.name,
    kind,
    checkWords: checkWords(digest),
    summary,
    notes: [...notes, ...drift],
    outcomes,
    outdated,
  };
}

export async function accept(vault: Vault, input: Input, trustCourier = false): Promise<Accepted> {
  const document = await readDocument(input, 'challenge', 'receipt');
  return vault.change((draft) => acceptIn(draft, document, trustCourier));
}
