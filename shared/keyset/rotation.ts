/** A routine rotation in one visit: drop the key whose time is up, activate the successor, make the next. */
import { digestOf } from '../digest';
import { after, type Instant, soonest } from '../time';
import { activationGate, describeGate, type Gate, leadOf, retirementGate } from './gates';
import { activeKey, called, isInDoubt, isWaiting, orderedKeys } from './keys';
import { activate, retire } from './lifecycle';
import type { Key, KeySet } from './model';

/**
 * The keys that could sign next, in the operator's order. An imported key that was live beside an imported signer from the
 * start is more likely its predecessor, so it is activated by name only.
 */
export function successorsOf(set: KeySet, signer = activeKey(set)): Key[] {
  const inherited = set.keys.filter((key) => key.origin === 'imported' && key.activatedAt !== undefined);
  const cameWithSigner = (key: Key): boolean =>
    key.origin === 'imported' && inherited.some(({ createdAt }) => key.createdAt <= createdAt);
  return orderedKeys(set).filter(
    (key) =>
      isWaiting(key) &&
      key.privateHalf === 'held' &&
      !key.encryption &&
      !isInDoubt(key) &&
      (!signer || (key.offlineOnly === signer.offlineOnly && !cameWithSigner(key))),
  );
}

export function rotationDue(set: KeySet): Instant | undefined {
  const since = activeKey(set)?.activatedAt;
  return since && after(since, set.policy.keyLife);
}

/** The first successor that is ready, or else the first. */
export function nextSigner(
  set: KeySet,
  now: Instant,
  signer = activeKey(set),
): { key: Key; gate: Gate } | undefined {
  const candidates = successorsOf(set, signer).map((key) => ({ key, gate: activationGate(set, key, now) }));
  return candidates.find(({ gate }) => gate.open) ?? candidates[0];
}

/** When the next signer can be activated. A wait not yet seen to begin began, at the soonest, with the last pouch. */
export function successorReady(set: KeySet, now: Instant): Instant | undefined {
  const next = nextSigner(set, now);
  if (!next) return undefined;
  const carriers = [...set.bundles, ...set.hosts.flatMap(({ deliveries }) => deliveries)];
  const sent = carriers
    .map(({ at }) => at)
    .sort()
    .at(-1);
  const since = sent !== undefined && sent >= next.key.createdAt ? sent : now;
  return next.gate.earliest ?? after(since, leadOf(set, next.key));
}

export interface RotationPlan {
  retire: Key[];
  activate: Key | undefined;
  makeKey: boolean;
  /** Steps that must wait. */
  blocked: { step: 'activate' | 'retire'; key: Key; gate: Gate }[];
}

export function planRotation(set: KeySet, now: Instant): RotationPlan {
  const retiring = set.keys
    .filter((key) => key.state === 'retiring')
    .map((key) => ({ step: 'retire' as const, key, gate: retirementGate(set, key, now) }));
  const next = nextSigner(set, now);
  const ready = next?.gate.open ? next.key : undefined;
  return {
    retire: retiring.filter(({ gate }) => gate.open).map(({ key }) => key),
    activate: ready,
    makeKey: successorsOf(set).every((key) => key === ready),
    blocked: [
      ...(next && !ready ? [{ step: 'activate' as const, ...next }] : []),
      ...retiring.filter(({ gate }) => !gate.open),
    ],
  };
}

/** Carries out a plan but for making the key, which needs randomness. */
export function applyRotation(set: KeySet, plan: RotationPlan, now: Instant): KeySet {
  const retired = plan.retire.reduce((current, key) => retire(current, key, now).set, set);
  return plan.activate ? activate(retired, plan.activate, now).set : retired;
}

export interface RotationPreview {
  /** Covers the steps that are ready, so that a rotation does only what was shown. */
  id: string;
  steps: { ready: boolean; text: string }[];
  /** When the live set was last read. The gates know nothing later. */
  readAt: Instant | null;
}

export function describeWait({ step, key, gate }: RotationPlan['blocked'][number], now: Instant): string {
  return `${called(key)} cannot be ${step}d yet. ${describeGate(gate, now)}`;
}

export function previewRotation(set: KeySet, now: Instant): RotationPreview {
  const plan = planRotation(set, now);
  const ready = [
    ...plan.retire.map((key) => `Retire ${called(key)}: every token that it signed has expired.`),
    ...(plan.activate ? [`Activate ${called(plan.activate)}: verifiers have had time to fetch it.`] : []),
    ...(plan.makeKey ? ['Make the next successor, to publish ahead.'] : []),
  ];
  return {
    id: digestOf(ready),
    steps: [
      ...ready.map((text) => ({ ready: true, text })),
      ...plan.blocked.map((wait) => ({ ready: false, text: describeWait(wait, now) })),
    ],
    readAt: soonest(set.locations.map(({ readAt }) => readAt)) ?? null,
  };
}
