/** What a host last installed. One copy lies with the keys and one in the state folder, so losing either lets no old delivery in. */
import { join } from 'node:path';
import * as z from 'zod';
import { digestOf, digestSchema } from '../../shared/digest';
import { serialSchema } from '../../shared/fields';
import { FORMAT_VERSION, formatJson, parseVersioned } from '../../shared/json';
import { LIMITS } from '../../shared/limits';
import { decodeText, quote } from '../../shared/text';
import { type FileLayer, PRIVATE_FILE } from '../storage/file-layer';
import { readIfPresent, replaceFile } from '../storage/safe-write';

const recordSchema = z.object({
  type: z.literal('keyrite-install-record'),
  version: z.literal(FORMAT_VERSION),
  authority: digestSchema,
  serial: serialSchema,
  delivery: digestSchema,
  replacedSigner: digestSchema.nullable(),
  written: z.array(digestSchema),
  forcedBecause: z.string().optional(),
});
export type InstallRecord = z.infer<typeof recordSchema>;

export const recordBesideKeys = (folder: string): string => join(folder, '.keyrite-install.json');

export function recordInState(stateFolder: string, authority: string, recipient: string): string {
  return join(
    stateFolder,
    `install-${Buffer.from(digestOf([authority, recipient]), 'base64url').toString('hex', 0, 12)}.json`,
  );
}

export async function readRecord(files: FileLayer, path: string): Promise<InstallRecord | undefined> {
  const bytes = await readIfPresent(files, path, LIMITS.inputBytes);
  const advice = 'Check that this delivery is the newest, move the file aside, and install again.';
  return (
    bytes &&
    parseVersioned(recordSchema, decodeText(bytes), { what: quote(path, 400), code: 'malformed', advice })
  );
}

export function writeRecord(
  files: FileLayer,
  path: string,
  record: Omit<InstallRecord, 'type' | 'version'>,
): Promise<void> {
  return replaceFile(
    files,
    path,
    formatJson({ type: 'keyrite-install-record', version: FORMAT_VERSION, ...record }),
    PRIVATE_FILE,
  );
}
