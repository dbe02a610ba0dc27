/** What follows a visit: what to carry where, and when to come back. */
import { losesEveryKey, NO_OVERLAP } from '../keyset/emergency';
import { switchesOf } from '../keyset/gates';
import { currentHosts, hostNames } from '../keyset/holdings';
import { hostStanding } from '../keyset/hosts';
import { activeKey, called } from '../keyset/keys';
import type { KeySet } from '../keyset/model';
import { rotationDue, successorReady } from '../keyset/rotation';
import { sentences } from '../keyset/warnings';
import { PROFILES } from '../profiles';
import { publisherOf } from '../profiles/publishers';
import { quote } from '../text';
import { type Instant, latest } from '../time';
import { planDeliveries, planDue } from './plan';
import type { Errand, SetPlan, VisitEnding, VisitScript } from './views';

/** Publishing comes before installing, so that no host signs with a key that verifiers cannot fetch. */
export function errandsOf(plans: SetPlan[], sets: KeySet[]): Errand[] {
  const setOf = new Map(sets.map((set) => [set.name, set]));
  const hosts = [...new Set(plans.flatMap(({ hosts: names }) => names))];
  const setsOn = (name: string): KeySet[] =>
    plans.filter((plan) => plan.hosts.includes(name)).flatMap((plan) => setOf.get(plan.name) ?? []);
  const isUrgentOrigin = (set: KeySet): boolean =>
    set.emergency !== undefined && PROFILES[set.profile].hostsPublish;
  const urgent = plans.some(({ name }) => setOf.get(name)?.emergency !== undefined);
  const publishes = plans.some(({ review }) => review !== null);
  const hasCards = plans.some(({ adopts, trouble, newAuthority }) =>
    trouble ? trouble.code === 'card-outdated' : adopts || newAuthority !== undefined,
  );
  if (!publishes && hosts.length === 0 && !hasCards) return [];

  const stops = hosts
    .filter((name) => setsOn(name).some(isUrgentOrigin))
    .map((name): Errand => ({
      machine: 'host',
      name,
      text: `Stop the origin on ${name} before anything else, or it may push the revoked key back to the registry.`,
    }));
  const installs = hosts.map((name): Errand => {
    const then = setsOn(name).some(isUrgentOrigin) ? 'start the origin' : 'restart its issuer';
    const forced = setsOn(name).some(
      (set) =>
        isUrgentOrigin(set) &&
        currentHosts(set).some((host) => host.name === name && losesEveryKey(set, host)),
    );
    const inTurn = setsOn(name).some((set) => publisherOf(set.target) === 'hosts') && hosts.length > 1;
    return {
      machine: 'host',
      name,
      text: `Install the pouch on ${name}, then ${then}${inTurn ? ', and wait until it is up before the next host' : ''}.${forced ? ` ${NO_OVERLAP}` : ''}`,
    };
  });
  const cardsOnly = [...new Set(plans.flatMap(({ newAuthority = [] }) => newAuthority))]
    .filter((name) => !hosts.includes(name))
    .map((name): Errand => ({
      machine: 'host',
      name,
      text: `Install the pouch on ${name}, so that it refuses the old authority key. No restart is needed.`,
    }));
  const submit: Errand = {
    machine: 'courier',
    text: publishes
      ? `Submit the pouch on the courier, ${urgent ? 'at once' : 'within 7 days'}. It publishes the new keys.`
      : 'Submit the pouch on the courier, so that it knows what should be live.',
  };
  // Where the hosts publish, the courier reads nothing back. Unless it looks, the next visit would only start the wait.
  const looks = !urgent && hosts.flatMap(setsOn).some((set) => publisherOf(set.target) === 'hosts');
  const watch: Errand = {
    machine: 'courier',
    text: 'When every host has restarted, run watch on the courier, unless a timer does. A new key can sign only after the courier has seen it served.',
  };
  const receipts: Errand = {
    machine: 'courier',
    text: urgent
      ? "Collect again with each host's receipt, and bring that pouch here. Only that ends the emergency."
      : "Keep each host's receipt, and give it to the courier when it next collects.",
  };
  return [
    ...stops,
    submit,
    ...installs,
    ...cardsOnly,
    ...(looks ? [watch] : []),
    ...(hosts.length > 0 || urgent ? [receipts] : []),
  ];
}

type NextVisit = NonNullable<VisitEnding['next']>;

function datesOf(set: KeySet, now: Instant): NextVisit[] {
  const name = quote(set.name);
  if (set.emergency) return [{ at: now, reason: `The emergency in ${name} ends only with a new reading.` }];
  const [signer, ready] = [activeKey(set), successorReady(set, now)];
  if (!signer) return ready ? [{ at: latest(now, ready), reason: `${name} can have its first signer.` }] : [];
  const keeping = switchesOf(set, now).map(({ host, at }) => ({
    at: latest(now, at),
    reason: `${host.name} can switch to the active key of ${name}.`,
  }));
  return [
    ...keeping,
    { at: latest(now, rotationDue(set), ready), reason: `The rotation of ${name} is due by then.` },
  ];
}

export function nextVisit(sets: KeySet[], now: Instant): NextVisit | null {
  return (
    sets.flatMap((set) => datesOf(set, now)).sort((one, other) => one.at.localeCompare(other.at))[0] ?? null
  );
}

/** The pouch may show more than the vault knows today, such as that a wait has ended. */
export function scriptOf(sets: KeySet[], now: Instant): VisitScript {
  const expected = (set: KeySet): VisitScript['sets'][number] => {
    const { retire, activate, makeKey, waits } = planDue(set, now, false);
    const changes = retire.length > 0 || activate !== undefined || makeKey;
    // The pouch is expected to bring the receipts that are awaited.
    const unsent = planDeliveries(set, now).hosts.filter(
      (host) => hostStanding(set, host) !== 'awaiting-receipt',
    );
    const hosts = changes ? currentHosts(set) : unsent;
    const steps = sentences(
      ...retire.map((key) => `Retire ${called(key)}.`),
      activate && `Activate ${called(activate)}.`,
      makeKey && 'Make the next successor.',
      changes && publisherOf(set.target) !== 'hosts' && 'Publish the set.',
      hosts.length > 0 && `Deliver to ${hostNames(hosts)}.`,
    );
    return { name: set.name, steps, waits };
  };
  return {
    now,
    sets: sets.map(expected),
    hosts: [...new Set(sets.flatMap(currentHosts).map(({ name }) => name))],
  };
}
