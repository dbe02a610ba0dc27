/** The workstation's side of a visit. */
import * as z from 'zod';
import type { Done } from '../results';
import { choicesSchema } from '../visit/choices';
import type { VisitEnding, VisitPlan, VisitScript } from '../visit/views';
import { inputId, operation, text } from './operation';

const texts = z.array(text).max(1000);

export const visitOperations = {
  /**
   * Plans the visit for a pouch, and changes nothing. With no input it goes on with the pouch that is under way, and
   * gives null if there is none. Answers add to those given before. Both outlast a lock or restart.
   */
  planVisit: operation({
    input: inputId.optional(),
    trustCourier: z.boolean().optional(),
    trustHosts: texts.optional(),
    keyPassphrases: texts.optional(),
    /** Each choice replaces the earlier one. */
    ...choicesSchema.partial().shape,
    /** Plans again although nothing seems to have changed, as after a token is plugged in. */
    afresh: z.boolean().optional(),
  }).returns<VisitPlan | null>(),
  /** Signs and saves the plan that was shown, in one write. */
  finishVisit: operation({ planId: text, typed: text.optional() }).returns<VisitEnding>(),
  /** Confirms this machine's clock against the time of the pouch that is under way. */
  confirmVisitClock: operation({}).returns<Done>(),
  isVisitUnderWay: operation({}).returns<boolean>(),
  discardVisit: operation({}).returns<void>(),
  /** The ending of the latest visit, with its pouch. */
  lastVisit: operation({}).returns<VisitEnding | null>(),
  visitScript: operation({}).returns<VisitScript>(),
};
