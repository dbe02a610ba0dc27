/** Planning a visit: the whole of it is worked out in a draft, and nothing is signed or saved. */
import { checkWords, digestOf } from '../../../shared/digest';
import { confirmationFor } from '../../../shared/documents/review';
import { type Failure, hasCode, KeyriteError, toFailure } from '../../../shared/errors';
import { sentences } from '../../../shared/keyset/warnings';
import { quote } from '../../../shared/text';
import { soonest } from '../../../shared/time';
import { fingerprintOf, type VisitPart } from '../../../shared/visit/stored';
import type { SetPlan, VisitPlan } from '../../../shared/visit/views';
import { DAMAGED_POUCH, readPouch } from '../../documents/pouch';
import type { Input } from '../../storage/input';
import type { Draft } from '../../vault/draft';
import type { VaultState } from '../../vault/state';
import type { Vault } from '../../vault/vault';
import { noteDoubt } from '../clock';
import { type Answers, noQuestions } from './answers';
import { type Arrival, sortPouch } from './arrivals';
import { type Progress, takeEvidence } from './evidence';
import type { Visiting } from './reports';
import { SealedKeys } from './sealed-keys';
import { planSteps, type ToSign } from './steps';
import { tokenCheck } from './tokens';

export interface PlannedSet extends Progress {
  /** Absent when only its card goes out, or nothing. */
  toSign?: ToSign | undefined;
  card: boolean;
  /** What an earlier visit with this pouch made for the set, which still stands. */
  earlier?: VisitPart | undefined;
}

export interface PreparedVisit {
  plan: VisitPlan;
  pouch: string;
  /** The vault as it was planned from, and as it would be. */
  base: VaultState;
  draft: Draft;
  sets: PlannedSet[];
}

const emptyPlan = (name: string): SetPlan => ({
  ...{ name, adopts: false, learnt: [], steps: [], waits: [], warnings: [] },
  ...{ review: null, hosts: [], trouble: null },
});

/** A set of which nothing is recorded, so that the courier carries its documents again. */
const untouched = (name: string, trouble: Failure): PlannedSet => ({
  plan: { ...emptyPlan(name), trouble },
  taken: [],
  card: false,
});

const UNREAD =
  'The pouch has no reading of this set, so nothing is planned for it. See why on the courier, and collect again.';

async function planSet(visiting: Visiting, arrival: Arrival, pouch: string): Promise<PlannedSet> {
  const { draft, answers } = visiting;
  const { name, damage } = arrival;
  const progress: Progress = { plan: emptyPlan(name), taken: [] };
  const { plan } = progress;
  if (damage) return untouched(name, damage);
  if (answers.skip?.includes(name))
    return { plan: { ...plan, waits: ['Left for another visit.'] }, taken: [], card: false };

  const work = async (): Promise<PlannedSet> => {
    const challenge = await takeEvidence(visiting, arrival, pouch, progress);
    if (!challenge && visiting.receiptsOnly) return { ...progress, card: false };
    if (!challenge) throw new KeyriteError('pouch-incomplete', UNREAD);
    const named = answers.rotate?.includes(name) === true;
    const toSign = await draft.attempt(() => planSteps(draft, challenge, named, plan));
    return { ...progress, plan: { ...plan, warnings: [...new Set(plan.warnings)] }, toSign, card: true };
  };
  // A set is adopted whole or not at all. Of any other, what the pouch showed stays on record.
  const isNew = !draft.state.sets.some((set) => set.name === name);
  try {
    return await (isNew ? draft.attempt(work) : work());
  } catch (error) {
    if (!(error instanceof KeyriteError)) throw error;
    if (isNew && arrival.challenge && hasCode(error, 'clock-doubt'))
      noteDoubt(draft, arrival.challenge.payload.at);
    // A warning that opens with the refusal's own first sentence would only say it twice.
    const [cause = ''] = error.message.split(/(?<=\.) /);
    const warnings = [...new Set(plan.warnings)].filter((warning) => !warning.startsWith(cause));
    const kept = isNew ? {} : { learnt: plan.learnt, warnings };
    const card = hasCode(error, 'card-outdated');
    const trouble = card
      ? {
          code: error.code,
          message:
            "The courier's card for this set is out of date. Submit this visit's pouch, which has the new one, then collect again.",
        }
      : toFailure(error);
    return {
      plan: { ...emptyPlan(name), adopts: plan.adopts, ...kept, trouble },
      taken: isNew ? [] : progress.taken,
      card,
    };
  }
}

/** A plan is signed whole, so a set whose token is not at hand is left out of it. */
async function planSignable(visiting: Visiting, arrival: Arrival, pouch: string): Promise<PlannedSet> {
  const { draft, requireTokens } = visiting;
  try {
    return await draft.attempt(async () => {
      const planned = await planSet(visiting, arrival, pouch);
      if (planned.card) await requireTokens(draft.set(arrival.name), planned.toSign?.bundle);
      return planned;
    });
  } catch (error) {
    if (!(error instanceof KeyriteError)) throw error;
    return untouched(arrival.name, toFailure(error));
  }
}

const signs = ({ review, hosts }: SetPlan): boolean => review !== null || hosts.length > 0;

/** The same pouch again gives the same documents, unless the set has changed or the operator has since settled its trouble. */
async function planOrRecall(visiting: Visiting, arrival: Arrival, pouch: string): Promise<PlannedSet> {
  const { visit, sets } = visiting.draft.state;
  const part =
    visit?.pouch === pouch ? visit.parts.find(({ plan }) => plan.name === arrival.name) : undefined;
  const earlier =
    part?.fingerprint === fingerprintOf(sets.find(({ name }) => name === arrival.name)) ? part : undefined;
  const recalled = earlier && { plan: earlier.plan, taken: earlier.taken, card: false, earlier };
  if (recalled && signs(earlier.plan)) return recalled;
  const planned = await planSignable(visiting, arrival, pouch);
  const news = planned.plan.steps.length > 0 || planned.plan.trouble?.code !== earlier?.plan.trouble?.code;
  return recalled && !news ? recalled : planned;
}

function checkNames(arrivals: Arrival[], { rotate = [], skip = [] }: Answers): void {
  const stray = [...rotate, ...skip].find((name) => !arrivals.some((arrival) => arrival.name === name));
  if (stray === undefined) return;
  const names = arrivals.slice(0, 10).map(({ name }) => quote(name));
  throw new KeyriteError(
    'set-unknown',
    `The pouch holds nothing for a set named ${quote(stray)}. It has ${names.join(', ')}.`,
  );
}

export async function prepareVisit(
  vault: Vault,
  input: Input,
  answers: Answers = {},
): Promise<PreparedVisit> {
  const pouch = await readPouch(input, 'in');
  const [base, draft] = [vault.state, vault.draft()];
  const arrivals = await sortPouch(draft, pouch);
  if (arrivals.length === 0)
    throw new KeyriteError(
      'pouch-incomplete',
      'The pouch holds no challenge and no receipt. Collect again on the courier.',
    );
  checkNames(arrivals, answers);
  const visiting = {
    draft,
    passphrases: vault.machine.passphrases,
    sealedKeys: answers.sealedKeys ?? new SealedKeys(),
    requireTokens: tokenCheck(vault.machine),
    answers,
    questions: noQuestions(),
    receiptsOnly: arrivals.every(({ challenge }) => !challenge),
  };
  const sets: PlannedSet[] = [];
  for (const arrival of arrivals) sets.push(await planOrRecall(visiting, arrival, pouch.digest));

  const plans = sets.map(({ plan }) => plan);
  const fresh = sets.filter(({ earlier }) => !earlier).map(({ plan }) => plan);
  const arrived = new Set(arrivals.map(({ name }) => name));
  const absent = base.sets.filter(({ name }) => !arrived.has(name)).map(({ name }) => quote(name));
  const removals = fresh.flatMap(({ review }) => review?.groups.flatMap(({ keys }) => keys) ?? []);
  const plan: VisitPlan = {
    id: digestOf([
      pouch.digest,
      plans.map(({ steps, review, trouble }) => [steps, review?.id ?? null, trouble?.code ?? null]),
    ]),
    checkWords: checkWords(pouch.digest),
    collectedAt: soonest(arrivals.map(({ challenge }) => challenge?.payload.at)) ?? null,
    now: draft.now,
    questions: visiting.questions,
    choices: { rotate: answers.rotate ?? [], skip: answers.skip ?? [], policy: answers.policy ?? {} },
    sets: plans,
    warnings: sentences(
      !pouch.intact && DAMAGED_POUCH,
      Object.values(answers.policy ?? {}).some(Boolean) &&
        !plans.some(({ adopts }) => adopts) &&
        "The timing that was given is for sets that a visit adopts, and this one adopts none. Change a set's policy instead.",
      !visiting.receiptsOnly &&
        absent.length > 0 &&
        `The pouch holds nothing for ${absent.slice(0, 10).join(', ')}${absent.length > 10 ? ` and ${absent.length - 10} more` : ''}. If this courier should serve a set, give it the set's card when it next collects.`,
    ),
    signs: fresh.some((each) => signs(each) || each.steps.length > 0),
    stuck: sets.every(({ earlier, card, taken }) => !earlier && !card && taken.length === 0),
    again: fresh.length === 0,
    confirmation: confirmationFor(removals.filter(({ state }) => state !== 'retired')),
  };
  return { plan, pouch: pouch.digest, base, draft, sets };
}
