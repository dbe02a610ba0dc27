import { KeyriteError } from '../../shared/errors';
import { LIMITS } from '../../shared/limits';
import { decodeText, quote } from '../../shared/text';
import type { FileLayer } from './file-layer';

/** Bytes from a file, the clipboard or a QR code. Content decides what they are; the name is for messages. */
export interface Input {
  name: string;
  bytes: Uint8Array;
}

export const describeInput = ({ name }: Input): string => quote(name, 400);

export async function readInput(files: FileLayer, path: string, limit = LIMITS.inputBytes): Promise<Input> {
  return { name: path, bytes: await files.read(path, limit) };
}

/** A passphrase file's text, less one line end. */
export function passphraseIn(input: Input): string {
  const text = decodeText(input.bytes).replace(/(\r\n|\n|\r)$/, '');
  if (text.includes('\ufffd')) {
    throw new KeyriteError(
      'malformed',
      `${describeInput(input)} is in an encoding that Keyrite would have to guess. Save it as UTF-8.`,
    );
  }
  return text;
}
