/** Fetching a challenge: the nonces and live keys for every location of a set. */
import { randomBytes } from 'node:crypto';
import { readingNotes } from '../../shared/courier/reading-notes';
import type { Fetched } from '../../shared/courier/results';
import { markArrived } from '../../shared/courier/watch';
import { withReading } from '../../shared/courier/watched';
import { packKeys } from '../../shared/documents/key-table';
import type { Signed } from '../../shared/documents/payloads';
import { summarise } from '../../shared/documents/summary';
import { publisherOf } from '../../shared/profiles/publishers';
import type { Instant } from '../../shared/time';
import { outgoing, readDocument, signDocument } from '../documents/signed';
import { newIdentity } from '../keys/age';
import type { Signer } from '../signers/signer';
import { softwareSigner } from '../signers/software';
import type { Input } from '../storage/input';
import { type Access, type AccessOptions, planAccess } from './access';
import { pinCard, withLineage } from './cards';
import { type ChallengeReading, readForChallenge } from './reading';
import { type Courier, isPinned, type KnownSet, loadRecords, withRecords, withSet } from './records';

/** Older challenges are closed, and their identities deleted. */
const MOST_OPEN_CHALLENGES = 10;

export interface ChallengeOptions extends AccessOptions {
  /** Replace a pinned card that has another authority key. */
  trustCard?: boolean | undefined;
}

export type SetReading = ChallengeReading & { at: Instant; access: Access };

export async function readSet(courier: Courier, set: KnownSet, access: Access): Promise<SetReading> {
  return { ...(await readForChallenge(access, set)), at: courier.machine.now(), access };
}

/** Signs a reading, and returns the set with that challenge open. `reports` are the digests of those that go with it. */
export async function makeChallenge<Known extends KnownSet>(
  set: Known,
  { at, endpoint, sightings: read, access }: SetReading,
  signer: Signer,
  reports: string[] = [],
): Promise<{ challenge: Signed<'challenge'>; set: Known }> {
  const { identity, recipient } = await newIdentity();
  const pinned = isPinned(set) ? set : undefined;
  const adopts = pinned ? undefined : { profile: set.profile, target: set.target };
  const watched = pinned?.watched?.length ? pinned.watched : undefined;
  const body = {
    name: set.name,
    authority: pinned?.authority,
    adopts,
    reports: reports.length > 0 ? reports : undefined,
    watched: watched?.map((reading) => ({ at: reading.at, ...packKeys(reading.sightings) })),
    at,
    nonce: randomBytes(32).toString('hex'),
    recipient,
    endpoint,
    lastApplied: pinned?.lastApplied,
    ...packKeys(read.map(({ exchange, ...sighting }) => sighting)),
  };
  const challenge = await signDocument('challenge', body, signer);
  const sightings = read.map(({ nonces, ancestorKeys, ...sighting }) => sighting);
  const plain = sightings.map(({ exchange, ...sighting }) => sighting);
  const open = {
    digest: challenge.digest,
    at,
    endpoint,
    identity,
    extraRoots: access.http.rootsUsed.size > 0 ? [...access.http.rootsUsed] : undefined,
    sightings,
    adopts,
  };
  // If this challenge is never carried, what only it saw must ride in the next: a gap, or a key that hosts began to serve.
  const remembers =
    watched !== undefined || (pinned?.expected !== undefined && publisherOf(set.target) === 'hosts');
  const next = {
    ...set,
    setup: access.setup(),
    challenges: [...set.challenges, open].slice(-MOST_OPEN_CHALLENGES),
    ...(remembers && { watched: withReading(watched ?? [], { at, sightings: plain }) }),
    ...(pinned?.expected && { expected: markArrived(set.target, pinned.expected, plain) }),
  };
  return { challenge, set: next };
}

export async function fetchChallenge(
  courier: Courier,
  cardInput: Input,
  options: ChallengeOptions = {},
): Promise<Fetched> {
  const card = await withLineage(await readDocument(cardInput, 'card'));
  const { trustCard } = options;
  const known = pinCard(await loadRecords(courier), card, { trustCard }).set;
  const reading = await readSet(courier, known, await planAccess(courier, [known], options)(known));

  return withRecords(courier, async (records, save) => {
    const { holdings, before, ...pinning } = pinCard(records, card, { trustCard, byHandAt: reading.at });
    const { challenge, set } = await makeChallenge(pinning.set, reading, softwareSigner(records.key));
    await save({ ...holdings, sets: withSet(holdings.sets, set) });
    const notes = [
      ...(before ? pinning.notes : ["The card is now pinned. Check that its words are the workstation's."]),
      ...reading.access.notes,
      ...readingNotes(set.target, reading.sightings),
    ];
    return { challenge: outgoing(challenge), card: summarise(card), courier: challenge.signer, notes };
  });
}
