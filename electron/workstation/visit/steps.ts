/** The second half of a visit for one set: the steps that are safe and due. Nothing is signed here. */
import type { Signed } from '../../../shared/documents/payloads';
import { DELIVER_TOO } from '../../../shared/documents/review';
import { hasCode, KeyriteError } from '../../../shared/errors';
import { thumbprintOf } from '../../../shared/jwk';
import { currentHosts, hostNames } from '../../../shared/keyset/holdings';
import { checkDelivery } from '../../../shared/keyset/hosts';
import { activeKey, called } from '../../../shared/keyset/keys';
import type { Host, KeySet } from '../../../shared/keyset/model';
import { needsPublishing } from '../../../shared/keyset/publication';
import { alarmsOf, driftWarnings, sentences, warningsOf } from '../../../shared/keyset/warnings';
import { publisherOf } from '../../../shared/profiles/publishers';
import { addressOf, locationsOf } from '../../../shared/profiles/target';
import { after, MINUTE } from '../../../shared/time';
import { planDeliveries, planDue } from '../../../shared/visit/plan';
import type { SetPlan } from '../../../shared/visit/views';
import type { Draft } from '../../vault/draft';
import { rotateIn } from '../rotate';
import { type Prepared, prepareBundle } from '../sign';

/** What is left to sign for a set, once the plan is agreed. */
export interface ToSign {
  bundle?: Prepared | undefined;
  hosts: Host[];
}

async function rotateAsDue(
  draft: Draft,
  challenge: Signed<'challenge'>,
  named: boolean,
  plan: SetPlan,
): Promise<void> {
  // Both clocks must have passed a wait, so it is judged by the earlier of the two, give or take their usual difference.
  const courierTime = after(challenge.payload.at, 5 * MINUTE);
  const due = planDue(draft.set(plan.name), courierTime < draft.now ? courierTime : draft.now, named);
  const { created, notes } = await rotateIn(draft, plan.name, due);
  plan.steps.push(
    ...sentences(
      ...due.retire.map((key) => `Retire ${called(key)}: every token that it signed has expired.`),
      due.activate &&
        `Activate ${called(due.activate)}: ${due.activate.live ? 'verifiers have had time to fetch it' : "it is the issuer's first key"}.`,
      created &&
        `Make ${called(created)}, ${activeKey(draft.set(plan.name)) ? 'the next successor' : 'the first signer'}.`,
    ),
  );
  // An issuer's first key needs no wait, so the same visit can activate it and make its successor.
  if (created && !activeKey(draft.set(plan.name))) return rotateAsDue(draft, challenge, named, plan);
  plan.waits.push(...due.waits);
  plan.warnings.push(
    ...notes.filter((note) => due.activate?.live !== undefined || !note.includes('not been seen live')),
  );
  if (named && !due.activate && created)
    plan.waits.push(`${called(created)} can be activated once it has been live for the lead time.`);
}

function prepareOrExplain(draft: Draft, name: string, challenge: Signed<'challenge'>): Prepared {
  try {
    return prepareBundle(draft, name, challenge);
  } catch (error) {
    if (!hasCode(error, 'not-owner')) throw error;
    throw new KeyriteError(
      error.code,
      `${error.message} On the origin, a report with its keys brings that key here.`,
    );
  }
}

function deliverySteps(draft: Draft, set: KeySet, hosts: Host[]): string[] {
  const groups = new Map<string, Host[]>();
  for (const host of hosts) {
    const { signer, keepSigner } = checkDelivery(set, host.recipient, draft.now);
    const same = host.holding?.signer === signer.thumbprint;
    const effect = same
      ? `goes on signing with ${called(signer)}`
      : keepSigner
        ? 'keeps its own signer for now'
        : `switches to ${called(signer)}`;
    groups.set(effect, [...(groups.get(effect) ?? []), host]);
  }
  return [...groups].map(
    ([effect, each]) =>
      `Deliver the keys to ${hostNames(each)}: ${each.length > 1 ? 'each' : 'it'} ${effect}.`,
  );
}

function whereTo({ target }: KeySet): string {
  if (!('registry' in target)) return `at ${addressOf(target)}`;
  const prefixes = locationsOf(target);
  const named = prefixes.length <= 3 ? prefixes.join(', ') : `${prefixes.length} prefixes`;
  return `for ${named}, in the registry at ${addressOf(target)}`;
}

const allWarnings = (set: KeySet): string[] => [...alarmsOf(set), ...warningsOf(set), ...driftWarnings(set)];

export async function planSteps(
  draft: Draft,
  challenge: Signed<'challenge'>,
  named: boolean,
  plan: SetPlan,
): Promise<ToSign> {
  // What stood before these steps may stand no longer. What still does is added again below.
  const before = draft.setForSigning(plan.name);
  const standing = allWarnings(before);
  await rotateAsDue(draft, challenge, named, plan);
  const set = draft.set(plan.name);
  const publishes = publisherOf(set.target) !== 'hosts' && needsPublishing(set);
  const prepared = publishes ? prepareOrExplain(draft, plan.name, challenge) : undefined;
  const { hosts, waits } = planDeliveries(set, draft.now);
  const warnings =
    prepared?.review.warnings.filter((warning) => hosts.length === 0 || warning !== DELIVER_TOO) ?? [];
  const bundle = prepared && { ...prepared, review: { ...prepared.review, warnings } };
  const unregistered =
    'registry' in set.target ? set.locations.filter(({ status }) => status === 'absent') : [];

  plan.steps.push(
    ...sentences(bundle && `Publish the set ${whereTo(set)}.`),
    ...deliverySteps(draft, set, hosts),
  );
  if ((challenge.payload.authority ?? thumbprintOf(set.authority)) !== thumbprintOf(set.authority)) {
    plan.newAuthority = currentHosts(set).flatMap(({ name, breachedAt }) => (breachedAt ? [] : name));
    plan.steps.push('Send the card with the new authority key to the courier and every host.');
  }
  plan.waits.push(...waits);
  plan.review = bundle?.review ?? null;
  plan.hosts = hosts.map(({ name }) => name);
  plan.warnings = sentences(
    ...plan.warnings.filter((warning) => !standing.includes(warning)),
    ...unregistered.map(
      ({ location }) =>
        `${location} is not registered, so this visit registers it. Check it for a typing mistake.`,
    ),
    ...(bundle ? bundle.review.warnings : allWarnings(set)),
  );
  return { bundle, hosts };
}
