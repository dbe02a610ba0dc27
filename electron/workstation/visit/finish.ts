/** Signing a planned visit and saving it, in one write; and telling its ending, then or later. */
import { checkWords } from '../../../shared/digest';
import { packKeys } from '../../../shared/documents/key-table';
import { hasCode, KeyriteError } from '../../../shared/errors';
import { outlookOf } from '../../../shared/keyset/next-step';
import { keysFor } from '../../../shared/keyset/publication';
import { locationsOf } from '../../../shared/profiles/target';
import type { Done } from '../../../shared/results';
import { plural, quote } from '../../../shared/text';
import { headOf } from '../../../shared/vault/journal';
import { errandsOf, nextVisit } from '../../../shared/visit/ending';
import { fingerprintOf, type StoredVisit, type VisitPart } from '../../../shared/visit/stored';
import type { VisitEnding } from '../../../shared/visit/views';
import { makePouch, type PouchEntry } from '../../documents/pouch';
import { signDocument } from '../../documents/signed';
import { backUp, backUpIn } from '../../vault/backup';
import type { Draft } from '../../vault/draft';
import type { Vault } from '../../vault/vault';
import { custodyStatus } from '../../vault/warnings';
import { deliverIn } from '../deliver';
import { cardOf } from '../sets';
import { requireReviewed, signIn } from '../sign';
import type { PlannedSet, PreparedVisit } from './prepare';

async function outlookFor(draft: Draft, name: string): Promise<string> {
  const set = draft.set(name);
  const locations = locationsOf(set.target).map((location) => ({ location, keys: keysFor(set, location) }));
  const body = { name, serial: set.serial, at: draft.now, ...outlookOf(set), ...packKeys(locations) };
  return (await signDocument('outlook', body, draft.authority(set))).text;
}

async function signPart(draft: Draft, { plan, taken, toSign, card }: PlannedSet): Promise<VisitPart> {
  const { name } = plan;
  const entries: PouchEntry[] = card ? [{ set: name, text: (await cardOf(draft, name)).text }] : [];
  if (toSign?.bundle) entries.push({ set: name, text: (await signIn(draft, toSign.bundle)).text });
  for (const { recipient: to } of toSign?.hosts ?? [])
    entries.push({ set: name, to, text: (await deliverIn(draft, name, { to })).delivery.text });
  if (toSign && !toSign.bundle) entries.push({ set: name, text: await outlookFor(draft, name) });
  return {
    plan,
    taken,
    entries,
    fingerprint: fingerprintOf(draft.state.sets.find((set) => set.name === name)),
  };
}

/** For a token that was pulled out after the plan was made. */
const tokenAdvice =
  ({ plan }: PlannedSet) =>
  (error: unknown): never => {
    if (!hasCode(error, 'token-missing', 'hardware-unavailable')) throw error;
    const advice = `Nothing was signed. To go on without the token, leave ${quote(plan.name)} out of this visit.`;
    throw new KeyriteError(error.code, `${error.message} ${advice}`, error.details);
  };

const pouchOf = (parts: VisitPart[]): VisitEnding['pouch'] =>
  makePouch(
    'out',
    parts.flatMap(({ entries }) => entries),
    parts.flatMap(({ taken }) => taken),
  );

function endingOf(vault: Vault, { pouch, at, from, to, parts }: StoredVisit): VisitEnding {
  const { sets, journal } = vault.state;
  const named = new Map(sets.map((set) => [set.name, set]));
  const plans = parts.map(({ plan }) => plan);
  const changed = parts
    .filter(
      ({ plan, entries, fingerprint }) =>
        entries.length > 0 && fingerprint !== fingerprintOf(named.get(plan.name)),
    )
    .map(({ plan }) => quote(plan.name));
  return {
    at,
    checkWords: checkWords(pouch),
    sets: plans,
    pouch: pouchOf(parts),
    errands: errandsOf(plans, sets),
    journal: { from, to: headOf(journal.slice(0, journal[to]?.action === 'vault.backup' ? to + 1 : to)) },
    next: nextVisit(sets, vault.machine.now()),
    backupDue: custodyStatus(vault).warnings.find(({ topic }) => topic.startsWith('backup'))?.message ?? null,
    outdated:
      changed.length > 0
        ? `${changed.join(', ')} changed after that visit, so its pouch could undo the change. Collect a new pouch on the courier.`
        : null,
  };
}

export function lastVisit(vault: Vault): VisitEnding | null {
  return vault.state.visit ? endingOf(vault, vault.state.visit) : null;
}

export interface FinishOptions {
  /** The confirmation that the plan asks for, if it asks for one. */
  typed?: string | null | undefined;
  backup?: { path: string; passphrase?: string | undefined } | undefined;
}

export type Finished = VisitEnding & { backup: Done | null };

export async function finishVisit(
  vault: Vault,
  prepared: PreparedVisit,
  planId: string,
  { typed, backup }: FinishOptions = {},
): Promise<Finished> {
  const { plan, pouch, base, sets } = prepared;
  requireReviewed(planId, plan, typed);
  if (plan.again && base.visit && vault.state === base) {
    const done = backup ? await backUp(vault, backup.path, backup.passphrase) : null;
    return { ...endingOf(vault, base.visit), backup: done };
  }
  const saved = await vault.change(async (draft) => {
    if (draft.state !== base)
      throw new KeyriteError(
        'review-changed',
        'The vault changed after the plan was shown, so nothing was signed. Read the new plan.',
      );
    draft.resume(prepared.draft);
    const parts: VisitPart[] = [];
    for (const each of sets)
      parts.push(each.earlier ?? (await signPart(draft, each).catch(tokenAdvice(each))));
    // With nothing to send, what the pouch showed is saved, and the last visit's pouch stays to be written again.
    if (parts.every(({ entries, taken }) => entries.length + taken.length === 0)) return undefined;

    const troubled = parts.filter((part) => part.plan.trouble).length;
    const summary = `Made a visit for ${plural(parts.length, 'key set')}${troubled > 0 ? `, ${troubled} of them held up` : ''}. The pouch came in as "${plan.checkWords.join(' ')}", and goes out as "${pouchOf(parts).checkWords.join(' ')}".`;
    const from = base.visit?.pouch === pouch ? base.visit.from : base.journal.length;
    const visited = new Set(sets.filter(({ toSign }) => toSign).map((each) => each.plan.name));
    const marked = draft.state.sets.map((set) =>
      visited.has(set.name) && !set.byVisit ? { ...set, byVisit: true } : set,
    );
    const visit = { pouch, at: draft.now, from, to: draft.state.journal.length + 1, parts };
    draft.record({ action: 'visit.finish', summary, document: pouch }, { visit, sets: marked });
    return { visit, backup: backup ? await backUpIn(draft, vault, backup.path, backup.passphrase) : null };
  });
  if (saved) return { ...endingOf(vault, saved.visit), backup: saved.backup };
  const troubled = plan.sets.filter(({ trouble }) => trouble);
  const { code = 'pouch-incomplete', details } = troubled[0]?.trouble ?? {};
  const reasons = troubled.map(({ name, trouble }) => ({ name, message: trouble?.message }));
  const alike = new Set(reasons.map(({ message }) => message)).size === 1;
  const message = alike
    ? reasons[0]?.message
    : reasons
        .slice(0, 10)
        .map((each) => `${quote(each.name)}: ${each.message}`)
        .join(' ');
  throw new KeyriteError(code, message || 'Every set was left out, so there is no pouch to write.', {
    ...details,
    sets: troubled.map(({ name, trouble }) => ({ name, trouble })),
  });
}
