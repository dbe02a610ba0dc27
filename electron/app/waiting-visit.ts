/**
 * The visit under way, kept so that it outlasts a lock or restart. It waits outside the vault, which a visit writes only
 * once. The pouch holds no secret in the clear. The answers do, and they grant trust, so they are encrypted to the
 * vault's secret like the vault itself.
 */
import { join } from 'node:path';
import { app } from 'electron';
import * as z from 'zod';
import { digestOf } from '../../shared/digest';
import { tryParseJson } from '../../shared/json';
import { LIMITS } from '../../shared/limits';
import { decodeText } from '../../shared/text';
import { choicesSchema } from '../../shared/visit/choices';
import { decryptWith, encryptTo } from '../keys/age';
import { checksumOf } from '../storage/checksum';
import { PRIVATE_FILE, PRIVATE_FOLDER } from '../storage/file-layer';
import type { Input } from '../storage/input';
import { ensureFolder, readIfPresent, replaceFile } from '../storage/safe-write';
import type { Vault } from '../vault/vault';

const answersSchema = choicesSchema.extend({
  pinCourier: z.boolean(),
  trustHosts: z.array(z.string()),
  keyPassphrases: z.array(z.string()),
});
export type GivenAnswers = z.infer<typeof answersSchema>;

const keptSchema = z.object({ pouch: z.string(), answers: answersSchema });

export const NO_ANSWERS: GivenAnswers = {
  pinCourier: false,
  trustHosts: [],
  keyPassphrases: [],
  rotate: [],
  skip: [],
  policy: {},
};

export interface WaitingVisit {
  input: Input;
  answers: GivenAnswers;
}

const folder = (): string => join(app.getPath('userData'), 'visits');

function pathsOf(vault: Vault): { pouch: string; answers: string } {
  const stem = join(folder(), Buffer.from(digestOf(vault.path), 'base64url').toString('hex', 0, 12));
  return { pouch: `${stem}.json`, answers: `${stem}.age` };
}

export async function isVisitWaiting(vault: Vault): Promise<boolean> {
  return (await vault.machine.files.stat(pathsOf(vault).pouch)) !== undefined;
}

/** Answers that do not open, or that were given for another pouch, are asked for again. */
async function keptAnswers(vault: Vault, pouch: Uint8Array): Promise<GivenAnswers> {
  const sealed = await readIfPresent(vault.machine.files, pathsOf(vault).answers, LIMITS.pouchBytes);
  const opened = sealed && (await decryptWith(vault.contents.secret.identity, sealed));
  const { data } = keptSchema.safeParse(opened && tryParseJson(decodeText(opened), "The visit's answers"));
  return data?.pouch === checksumOf(pouch) ? data.answers : NO_ANSWERS;
}

export async function waitingVisit(vault: Vault): Promise<WaitingVisit | undefined> {
  const bytes = await readIfPresent(vault.machine.files, pathsOf(vault).pouch, LIMITS.pouchBytes);
  if (!bytes) return undefined;
  return { input: { name: 'the pouch of this visit', bytes }, answers: await keptAnswers(vault, bytes) };
}

export async function keepPouch(vault: Vault, { bytes }: Input): Promise<void> {
  await forgetVisit(vault);
  await ensureFolder(vault.machine.files, folder(), PRIVATE_FOLDER);
  await replaceFile(vault.machine.files, pathsOf(vault).pouch, bytes, PRIVATE_FILE);
}

export async function keepAnswers(vault: Vault, { input, answers }: WaitingVisit): Promise<void> {
  const text = JSON.stringify({ pouch: checksumOf(input.bytes), answers });
  const sealed = await encryptTo(vault.contents.secret.recipient, text);
  await replaceFile(vault.machine.files, pathsOf(vault).answers, sealed, PRIVATE_FILE);
}

export async function forgetVisit(vault: Vault): Promise<void> {
  const { files } = vault.machine;
  const { answers, pouch } = pathsOf(vault);
  for (const path of [answers, pouch]) if (await files.stat(path)) await files.remove(path);
}
