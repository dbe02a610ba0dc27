/** What a courier keeps between a challenge and its bundle: its own key, pinned cards and open challenges. */
import { join } from 'node:path';
import * as z from 'zod';
import { digestSchema } from '../../shared/digest';
import { instantSchema, serialSchema } from '../../shared/fields';
import { FORMAT_VERSION, formatJson, parseVersioned } from '../../shared/json';
import { privateJwkSchema } from '../../shared/jwk';
import { sightingSchema } from '../../shared/keyset/model';
import { LIMITS } from '../../shared/limits';
import { PROFILE_NAMES } from '../../shared/profiles/profile';
import { targetSchema, urlSchema } from '../../shared/profiles/target';
import { decodeText, quote } from '../../shared/text';
import { generateKey } from '../keys/key-pairs';
import type { Machine } from '../machine';
import { PRIVATE_FILE, PRIVATE_FOLDER } from '../storage/file-layer';
import { asOnlyWriter, ensureFolder, readIfPresent, replaceFile } from '../storage/safe-write';
import { exchangeSchema } from './registry';

const openChallengeSchema = z.object({
  digest: digestSchema,
  at: instantSchema,
  endpoint: urlSchema,
  /** Opens the bundle's proofs. Deleted once the submission is complete. */
  identity: z.string().optional(),
  extraRoots: z.array(z.string()).optional(),
  sightings: z.array(sightingSchema.extend({ exchange: exchangeSchema.optional() })),
});
export type OpenChallenge = z.infer<typeof openChallengeSchema>;

const pinnedSetSchema = z.object({
  authority: digestSchema,
  name: z.string(),
  profile: z.enum(PROFILE_NAMES),
  target: targetSchema,
  lastApplied: z.object({ serial: serialSchema, bundle: digestSchema }).optional(),
  challenges: z.array(openChallengeSchema),
});
export type PinnedSet = z.infer<typeof pinnedSetSchema>;

const recordsSchema = z.object({
  type: z.literal('keyrite-courier-state'),
  version: z.literal(FORMAT_VERSION),
  key: privateJwkSchema,
  sets: z.array(pinnedSetSchema),
});
export type Records = z.infer<typeof recordsSchema>;

export interface Courier {
  machine: Pick<Machine, 'files' | 'now'>;
  stateFolder: string;
}

const pathOf = ({ stateFolder }: Courier): string => join(stateFolder, 'courier.json');

/** A courier that has no records yet gets a new key, which becomes its own when the records are first saved. */
export async function loadRecords(courier: Courier): Promise<Records> {
  const bytes = await readIfPresent(courier.machine.files, pathOf(courier), LIMITS.vaultBytes);
  if (!bytes)
    return {
      type: 'keyrite-courier-state',
      version: FORMAT_VERSION,
      key: await generateKey('ES256'),
      sets: [],
    };
  const advice = 'Move it aside to start as a new courier, which the workstation must then trust anew.';
  return parseVersioned(recordsSchema, decodeText(bytes), {
    what: quote(pathOf(courier), 400),
    code: 'malformed',
    advice,
  });
}

/** Runs `work` as the only writer of the records. */
export async function withRecords<T>(
  courier: Courier,
  work: (records: Records, save: (sets: PinnedSet[]) => Promise<void>) => Promise<T>,
): Promise<T> {
  const { files } = courier.machine;
  await ensureFolder(files, courier.stateFolder, PRIVATE_FOLDER);
  return asOnlyWriter(files, courier.stateFolder, async () => {
    const records = await loadRecords(courier);
    return work(records, (sets) =>
      replaceFile(files, pathOf(courier), formatJson({ ...records, sets }), PRIVATE_FILE),
    );
  });
}
