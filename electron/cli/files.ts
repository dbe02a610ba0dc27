/** The files that a command line names. */
import type { Outgoing } from '../../shared/documents/payloads';
import { disk } from '../storage/disk';
import { type Input, passphraseIn, readInput } from '../storage/input';
import { checkOutput, writeNewFile } from '../storage/safe-write';
import { defaultStateFolder } from '../storage/state-folder';
import type { Context } from './command';

export const OUT = { value: 'FILE', help: 'the file to write; it must not exist', required: true } as const;

export const read = (path: string, limit?: number): Promise<Input> => readInput(disk, path, limit);

export async function readPassphrase(path: string | undefined): Promise<string | undefined> {
  return path === undefined ? undefined : passphraseIn(await read(path));
}

export const stateFolder = ({ globals }: Context): string => globals.state ?? defaultStateFolder();

export interface Written {
  file: string;
  kind: Outgoing['kind'];
  checkWords: string[];
}

/** Checks the path at once, before any work is done, and returns the function that writes the document there. */
export async function outputTo(path: string): Promise<(document: Outgoing) => Promise<Written>> {
  await checkOutput(disk, path);
  return async ({ text, kind, checkWords }) => {
    await writeNewFile(disk, path, text);
    return { file: path, kind, checkWords };
  };
}
