/** What needs no vault: the courier, a signing host, inspecting a file and rehearsing. */
import * as z from 'zod';
import type { DocumentSummary, KeyFileSummary } from '../documents/summary';
import type { CourierStatus, Fetched, Installed, Practice, RehearsalStep, Submitted } from '../results';
import { chosenPath, inputId, operation, text } from './operation';

const caFile = inputId.optional();

export const roleOperations = {
  courierStatus: operation({}).returns<CourierStatus>(),
  fetchChallenge: operation({ card: inputId, caFile, trustCard: z.boolean() }).returns<Fetched>(),
  submitBundle: operation({
    bundle: inputId,
    caFile,
    siteFolder: chosenPath.optional(),
  }).returns<Submitted>(),

  createHostIdentity: operation({ path: chosenPath }).returns<{ recipient: string }>(),
  install: operation({
    delivery: inputId,
    card: inputId,
    identity: inputId,
    folder: chosenPath,
    owner: text.optional(),
    legacyKey: chosenPath.optional(),
    overrideReason: text.optional(),
  }).returns<Installed>(),

  inspect: operation({ input: inputId, keyPassphrase: text.optional() }).returns<
    DocumentSummary | KeyFileSummary
  >(),

  /** Sends a `rehearsalStep` event for each step. */
  rehearse: operation({}).returns<RehearsalStep[]>(),
  practice: operation({}).returns<Practice | null>(),
  startPractice: operation({ folder: chosenPath }).returns<Practice>(),
  stopPractice: operation({}).returns<void>(),
};
