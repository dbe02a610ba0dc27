import type { visitOperations } from '../../../shared/api/visit';
import { KeyriteError } from '../../../shared/errors';
import { HOUR, secondsBetween } from '../../../shared/time';
import { Turns } from '../../../shared/turns';
import { scriptOf } from '../../../shared/visit/ending';
import type { Vault } from '../../vault/vault';
import { confirmVaultClock } from '../../workstation/clock';
import { finishVisit, lastVisit } from '../../workstation/visit/finish';
import { type PreparedVisit, prepareVisit } from '../../workstation/visit/prepare';
import { SealedKeys } from '../../workstation/visit/sealed-keys';
import {
  forgetVisit,
  isVisitWaiting,
  keepAnswers,
  keepPouch,
  NO_ANSWERS,
  waitingVisit,
  type WaitingVisit,
} from '../waiting-visit';
import type { Handlers } from './handlers';

interface UnderWay extends WaitingVisit {
  sealedKeys: SealedKeys;
  prepared: PreparedVisit;
}

/** A plan holds new private keys, so it goes with the open vault at a lock. */
const underWay = new WeakMap<Vault, UnderWay>();

/** Two plans made side by side would each make keys of their own, and the screen might show the one that was dropped. */
const turns = new WeakMap<Vault, Turns>();

function inTurn<T>(vault: Vault, work: () => Promise<T>): Promise<T> {
  const own = turns.get(vault) ?? new Turns();
  turns.set(vault, own);
  return own.take(work);
}

async function forget(vault: Vault): Promise<void> {
  underWay.delete(vault);
  await forgetVisit(vault);
}

const stillStands = (vault: Vault, { base, plan }: PreparedVisit): boolean =>
  vault.state === base && Math.abs(secondsBetween(plan.now, vault.machine.now())) < HOUR;

function shownPlan(vault: Vault): PreparedVisit {
  const prepared = underWay.get(vault)?.prepared;
  if (prepared && stillStands(vault, prepared)) return prepared;
  throw new KeyriteError(
    'review-changed',
    'The plan is out of date, so nothing was done. Read the new plan.',
  );
}

export const handlers: Handlers<typeof visitOperations> = {
  planVisit({ input: id, afresh, ...given }, session) {
    const { vault } = session;
    return inTurn(vault, async () => {
      const before = id === undefined ? underWay.get(vault) : undefined;
      const news = Object.values(given).some((answer) => answer !== undefined);
      if (before && !news && !afresh && stillStands(vault, before.prepared)) return before.prepared.plan;
      const waiting =
        id === undefined
          ? (before ?? (await waitingVisit(vault)))
          : { input: await session.input(id), answers: NO_ANSWERS };
      if (!waiting) return null;

      const { input, answers: earlier } = waiting;
      const answers = {
        pinCourier: given.trustCourier ?? earlier.pinCourier,
        trustHosts: [...new Set([...earlier.trustHosts, ...(given.trustHosts ?? [])])],
        keyPassphrases: [...new Set([...(given.keyPassphrases ?? []), ...earlier.keyPassphrases])],
        rotate: given.rotate ?? earlier.rotate,
        skip: given.skip ?? earlier.skip,
        policy: given.policy ?? earlier.policy,
      };
      const sealedKeys = before?.sealedKeys ?? new SealedKeys();
      const prepared = await prepareVisit(vault, input, { ...answers, sealedKeys });
      if (id !== undefined) await keepPouch(vault, input);
      if (news) await keepAnswers(vault, { input, answers });
      underWay.set(vault, { input, answers, sealedKeys, prepared });
      return prepared.plan;
    });
  },

  finishVisit: ({ planId, typed }, { vault }) =>
    inTurn(vault, async () => {
      const ending = await finishVisit(vault, shownPlan(vault), planId, { typed });
      await forget(vault);
      return ending;
    }),

  confirmVisitClock: (_, { vault }) => confirmVaultClock(vault, shownPlan(vault).draft.state.clock.doubt),
  isVisitUnderWay: (_, { vault }) => isVisitWaiting(vault),
  discardVisit: (_, { vault }) => inTurn(vault, () => forget(vault)),
  lastVisit: (_, { vault }) => lastVisit(vault),
  visitScript: (_, { vault }) => scriptOf(vault.state.sets, vault.machine.now()),
};
