/** A signing host's age identity, to which its deliveries are sealed. */
import { KeyriteError } from '../../shared/errors';
import { decodeText } from '../../shared/text';
import { type AgeIdentity, findIdentity, newIdentity } from '../keys/age';
import type { Machine } from '../machine';
import { PRIVATE_FILE } from '../storage/file-layer';
import { describeInput, type Input } from '../storage/input';
import { writeNewFile } from '../storage/safe-write';

/** Writes the file as `age-keygen` would, and returns the recipient. */
export async function createHostIdentity(
  machine: Pick<Machine, 'files' | 'now'>,
  path: string,
): Promise<string> {
  const { identity, recipient } = await newIdentity();
  await writeNewFile(
    machine.files,
    path,
    `# created: ${machine.now()}\n# public key: ${recipient}\n${identity}\n`,
    PRIVATE_FILE,
  );
  return recipient;
}

export async function readHostIdentity(input: Input): Promise<AgeIdentity> {
  const identity = await findIdentity(decodeText(input.bytes));
  if (identity) return identity;
  throw new KeyriteError(
    'wrong-kind',
    `${describeInput(input)} holds no host identity. Give the file that "host init" wrote.`,
  );
}
