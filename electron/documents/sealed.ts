/** A delivery on the outside: an age file, named by the digest of its bytes. */
import { digestOfBytes } from '../../shared/digest';
import { findArmor } from '../../shared/documents/envelope';
import { KeyriteError } from '../../shared/errors';
import { decodeText } from '../../shared/text';
import { fromArmor } from '../keys/age';
import { describeInput, type Input } from '../storage/input';

export interface Sealed {
  file: Uint8Array;
  digest: string;
}

export function findSealed(input: Input): Sealed | undefined {
  const text = findArmor(decodeText(input.bytes), describeInput(input));
  if (text === undefined) return undefined;
  const file = fromArmor(text);
  if (!file)
    throw new KeyriteError(
      'malformed',
      `${describeInput(input)} is a damaged delivery. Carry it over again.`,
    );
  return { file, digest: digestOfBytes(file) };
}
