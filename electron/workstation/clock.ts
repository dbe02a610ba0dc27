/** Confirming the workstation's clock, and mending what a wrong one stamped. */
import { canonicalJson } from '../../shared/digest';
import { dropFutureTimes, redateStatements, undoFastClock } from '../../shared/keyset/corrections';
import { called } from '../../shared/keyset/keys';
import type { Done } from '../../shared/results';
import { quote } from '../../shared/text';
import { after, formatTime, type Instant, latest, MINUTE } from '../../shared/time';
import { clockDoubt, compareClock, confirmClock, isUnwitnessed } from '../../shared/vault/clock';
import type { Draft } from '../vault/draft';
import type { Vault } from '../vault/vault';

/** A courier's clock and this one agree, so waits that a wrong clock dated can be dated rightly. */
export function settleClock(draft: Draft, name: string, courierTime: Instant): void {
  const present = latest(draft.now, courierTime);
  const { slow, ...clock } = draft.state.clock;
  if (slow) {
    const sets = draft.state.sets.map((set) => redateStatements(set, slow, present));
    const summary = `The clock agrees with the courier's again. Statements made while it may have been slow count from ${formatTime(present)}.`;
    draft.record({ action: 'clock.redate', summary }, { sets, clock });
  }
  const before = draft.set(name);
  const set = dropFutureTimes(before, present);
  if (canonicalJson(set) === canonicalJson(before)) return;
  const summary = `Times that a fast clock had stamped count from ${formatTime(present)}.`;
  draft.put(set, { action: 'clock.redate', summary });
}

function undoFastSteps(draft: Draft): string[] {
  const mended = draft.state.sets.map((set) => undoFastClock(set, draft.now));
  const notes = mended.flatMap(({ set, undone }) =>
    undone.map(
      (key) =>
        `Undid the ${key.state === 'active' ? 'activation' : 'retirement'} of ${called(key)} in ${quote(set.name)}: its wait has not ended.`,
    ),
  );
  const { backup } = draft.state;
  draft.record(
    { action: 'clock.redate', summary: ['Re-dated what the fast clock had stamped.', ...notes].join(' ') },
    {
      sets: mended.map(({ set }) => set),
      backup: backup && backup.at > draft.now ? { ...backup, at: draft.now } : backup,
    },
  );
  return notes.length > 0
    ? [...notes, 'Destroy any bundle, delivery or pouch that was made on the wrong clock.']
    : [];
}

/** Puts the clock in doubt over a challenge that is not itself on record, so that the operator can confirm the clock. */
export function noteDoubt(draft: Draft, challengeTime: Instant): void {
  if (draft.state.clock.doubt) return;
  const clock = compareClock(draft.state.clock, challengeTime, 'challenge', draft.now);
  const doubt = clock.doubt && clockDoubt(clock, draft.now);
  if (doubt) draft.record({ action: 'clock.doubt', summary: doubt.message }, { clock });
}

/**
 * Records that the operator has seen both times and holds this machine's to be right. `challengeTime` is the other
 * time, where it comes from a pouch whose visit is not saved yet.
 */
export function confirmVaultClock(vault: Vault, challengeTime?: Instant): Promise<Done> {
  return vault.change((draft) => {
    if (challengeTime) noteDoubt(draft, challengeTime);
    const { clock, sets } = draft.state;
    const doubt = clockDoubt(clock, draft.now);
    const since = clock.witnessed ?? sets[0]?.createdAt;
    if (!doubt && !(since && isUnwitnessed(clock, since, draft.now)))
      return { summary: 'The clock is not in doubt.', notes: [] };
    const summary = `${doubt?.message ?? `This machine's clock reads ${formatTime(draft.now)}.`} The operator confirmed this machine's clock.`;
    // A clock that has since been set forward to the other's time was slow after all.
    const wasSlow = clock.doubt !== undefined && draft.now >= after(clock.doubt, -15 * MINUTE);
    const confirmed = { ...confirmClock(clock, draft.now), ...(wasSlow && { slow: clock.slow }) };
    draft.record({ action: 'clock.confirm', summary }, { clock: confirmed });
    return { summary, notes: doubt?.source === 'journal' ? undoFastSteps(draft) : [] };
  });
}
