/** Submitting the pouch that a visit wrote: each set's card, then its bundle or outlook. */
import { assignFolders } from '../../shared/courier/per-set';
import type { PouchSubmitted } from '../../shared/courier/results';
import { checkWords } from '../../shared/digest';
import type { Outgoing } from '../../shared/documents/payloads';
import { hasCode, KeyriteError, toFailure } from '../../shared/errors';
import { publisherOf } from '../../shared/profiles/publishers';
import { plural, quote } from '../../shared/text';
import { describeOutcome } from '../../shared/wording';
import { DAMAGED_POUCH, makePouch, readPouch } from '../documents/pouch';
import type { Input } from '../storage/input';
import { fullPath, planAccess } from './access';
import { answer as markAnswered, expecting, withRevoked } from './answers';
import type { Site } from './apply-site';
import { changes } from './cards';
import type { ChallengeOptions } from './challenge';
import { asCoded } from './concurrently';
import { belongsTo } from './kept';
import { challengeFor, type PouchSet, refuseReplay, setsIn, takeCard } from './pouch-sets';
import { type Courier, type Holdings, loadRecords, type PinnedSet, withRecords, withSet } from './records';
import { applyBundle, type Desk, ownerOf } from './submit';

export interface PouchOptions extends ChallengeOptions, Pick<Site, 'checkPaths'> {
  /** Site folders, each as `SET=PATH` or a bare path. */
  site?: string[] | undefined;
}

type Result = PouchSubmitted['sets'][number];

const NOT_PINNED =
  'This courier has not pinned its card, and left it alone. To serve it here, collect its card, or submit the pouch again and trust its cards.';

/** Takes all that needs no network: the card, and an outlook. Returns the set, unless the pouch has nothing for it. */
function admit(
  holdings: Holdings,
  given: PouchSet,
  taken: ReadonlySet<string>,
  result: Result,
  trustCard?: boolean,
): PinnedSet | undefined {
  const { card, answer, damage } = given;
  if (damage) throw damage;
  const pinning = card && takeCard(holdings, given, card, taken, trustCard);
  if (pinning) {
    const { before, notes } = pinning;
    Object.assign(holdings, pinning.holdings);
    result.warnings.push(...notes);
    result.summary = !before
      ? 'Pinned its card.'
      : before.name === given.name
        ? 'Took its changed card.'
        : `Renamed from ${quote(before.name)}.`;
  }
  let set = answer
    ? ownerOf(holdings.sets, answer)
    : holdings.sets.find(({ authority }) => authority === card?.signer);
  if (!set) return undefined;
  if (answer) refuseReplay(set, answer, taken);
  if (card && changes(set, card))
    result.warnings.push(
      'Its card differs from the pinned one, and may be the older, so the pinned one stays. If this one is right, write the card on the workstation and collect it.',
    );
  if (answer?.kind === 'bundle') {
    holdings.sets = withSet(holdings.sets, withRevoked(set, answer));
    return set;
  }
  const challenge = challengeFor(set, answer, taken);
  if (answer) set = expecting(set, answer, challenge);
  if (challenge) set = markAnswered(set, challenge.digest);
  holdings.sets = withSet(holdings.sets, set);
  const awaited = set.expected?.locations.some(({ before }) => before !== undefined);
  const next =
    publisherOf(set.target) === 'hosts'
      ? `Its hosts publish it: there is nothing to submit.${awaited ? ' Run watch when they have restarted.' : ''}`
      : 'There is nothing to publish.';
  result.summary = [result.summary, next].filter(Boolean).join(' ');
  return set;
}

/** Stops carrying what the visit took. The list is not signed, so it counts only for sets whose part of the pouch was good. */
function withoutTaken(
  { sets, kept }: Holdings,
  taken: ReadonlySet<string>,
  admitted: PinnedSet[],
  refused: Set<string>,
): Holdings['kept'] {
  if (admitted.length === 0) return kept;
  return kept.filter((each) => {
    const owner = belongsTo(each, sets);
    // A pending set's reports are all that the courier knows of it.
    const stays = owner ? refused.has(owner.name) : each.kind === 'report' || refused.has(each.name);
    return stays || !taken.has(each.digest);
  });
}

async function publish(
  desk: Desk,
  jobs: { given: PouchSet; set: PinnedSet; result: Result }[],
  options: PouchOptions,
): Promise<void> {
  const candidates = jobs.map(({ set }) => ({ ...set, remembered: set.setup?.siteFolder }));
  const folders = new Map(
    [...assignFolders(candidates, options.site ?? [])].map(([{ authority }, path]) => [
      authority,
      fullPath(path),
    ]),
  );
  const idle = jobs.filter(({ set }) => folders.has(set.authority) && publisherOf(set.target) !== 'site');
  for (const { result } of options.site?.length && folders.size === 0 ? jobs : idle)
    result.warnings.push(
      'It is not published as a site, so nothing was written to the folder that you gave.',
    );
  const open = planAccess(
    desk.courier,
    jobs.map(({ set }) => set),
    options,
  );
  // The folder is remembered even for a set that fails today, or has nothing to publish.
  const sets = desk.records.sets.map((set) => {
    const siteFolder = publisherOf(set.target) === 'site' && folders.get(set.authority);
    return siteFolder ? { ...set, setup: { ...set.setup, siteFolder } } : set;
  });
  await desk.save({ sets });

  // One at a time: sets may share a site folder, or be parent and child in a registry.
  for (const { given, set, result } of jobs) {
    if (given.answer?.kind !== 'bundle') continue;
    try {
      const isSite = publisherOf(set.target) === 'site';
      const folder = isSite ? (folders.get(set.authority) ?? set.setup?.siteFolder) : undefined;
      const site = { folder, remembered: !folders.has(set.authority), checkPaths: options.checkPaths };
      const { outcomes, complete } = await applyBundle(desk, given.answer, await open(set), site);
      result.outcomes = outcomes;
      const telling = outcomes.filter(
        ({ outcome }) => outcome === 'failed' || outcome === 'awaiting-approval',
      );
      const lines = telling.map((outcome) =>
        `${outcome.location} ${describeOutcome(outcome)}`.replace(/\.?$/, '.'),
      );
      if (!complete)
        throw new KeyriteError(
          'submission-incomplete',
          `Not every location took the bundle. ${lines.slice(0, 10).join(' ')} Submit the same pouch again to finish.`,
        );
      result.warnings.push(...lines);
      const done = outcomes.every(({ outcome }) => outcome === 'unchanged')
        ? 'Already live'
        : telling.length > 0
          ? 'Submitted'
          : 'Published and read back';
      result.summary = [result.summary, `${done} at ${plural(outcomes.length, 'location')}.`]
        .filter(Boolean)
        .join(' ');
    } catch (error) {
      result.error = toFailure(asCoded(error));
    }
  }
}

export async function submitPouch(
  courier: Courier,
  input: Input,
  options: PouchOptions = {},
): Promise<PouchSubmitted> {
  const pouch = await readPouch(input, 'out');
  const givens = await setsIn(pouch);
  const taken = new Set(pouch.taken);

  return withRecords(courier, async (records, save) => {
    const holdings = { sets: records.sets, pending: records.pending, kept: records.kept };
    const isOurs = [...holdings.sets, ...holdings.pending].some(({ challenges }) =>
      challenges.some(({ digest }) => taken.has(digest)),
    );
    const results: Result[] = [];
    const jobs = givens.flatMap((given) => {
      const result: Result = { name: given.name, warnings: [], outcomes: [] };
      results.push(result);
      try {
        if (!pouch.intact && !given.answer)
          given.damage ??= new KeyriteError(
            'pouch-incomplete',
            'Its bundle or outlook was lost on the way. Carry the pouch over again.',
          );
        const set = admit(holdings, given, taken, result, options.trustCard);
        return set ? { given, set, result } : [];
      } catch (error) {
        // A vault may have sets that another courier serves.
        const foreign =
          isOurs &&
          hasCode(error, 'card-untrusted') &&
          !holdings.pending.some(({ name }) => name === given.name);
        Object.assign(
          result,
          foreign ? { unpinned: true, warnings: [NOT_PINNED] } : { error: toFailure(asCoded(error)) },
        );
        return [];
      }
    });
    const refused = new Set(results.filter(({ error }) => error).map(({ name }) => name));
    const kept = pouch.intact
      ? withoutTaken(
          holdings,
          taken,
          jobs.map(({ set }) => set),
          refused,
        )
      : holdings.kept;
    // Nothing is written until the options have been found good.
    Object.assign(records, { ...holdings, kept });
    if (jobs.length > 0) await publish({ courier, records, save }, jobs, options);
    return {
      checkWords: checkWords(pouch.digest),
      sets: results,
      hosts: new Set(pouch.items.flatMap(({ to }) => to ?? [])).size,
      warnings: pouch.intact ? [] : [DAMAGED_POUCH],
      complete: pouch.intact && results.every(({ error }) => !error),
    };
  });
}

/** The receipts that wait for the next visit, for an officer who wants them on the workstation sooner. */
export async function receiptPouch(courier: Courier): Promise<Outgoing> {
  const receipts = (await loadRecords(courier)).kept.filter(({ kind }) => kind === 'receipt');
  return makePouch(
    'in',
    receipts.map(({ name, text }) => ({ set: name, text })),
  );
}
