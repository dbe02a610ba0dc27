/** Reads one document from pictures and text files of its codes. */
import { join } from 'node:path';
import { hasCode, KeyriteError } from '../../shared/errors';
import { checkCount } from '../../shared/limits';
import type { PictureReader } from '../../shared/qr/picture-reader';
import { QR_LIMITS } from '../../shared/qr/settings';
import { quote } from '../../shared/text';
import type { FileLayer } from '../storage/file-layer';
import { describeInput, readInput } from '../storage/input';
import type { Carried } from './packing';
import { Reception } from './reception';
import { scanIn } from './scans';

async function filesAt(files: FileLayer, paths: string[]): Promise<{ path: string; inFolder: boolean }[]> {
  const found = [];
  for (const path of paths) {
    const inFolder = (await files.stat(path))?.kind === 'folder';
    const names = inFolder ? (await files.list(path)).sort() : [path];
    checkCount(found.length + names.length, QR_LIMITS.inputs, 'files');
    for (const name of names) {
      if (!inFolder) found.push({ path, inFolder });
      else if ((await files.stat(join(path, name)))?.kind === 'file')
        found.push({ path: join(path, name), inFolder });
    }
  }
  return found;
}

/** With nothing read, a code that was refused says more than a file that held none. */
function nothingRead(problems: KeyriteError[], paths: string[]): KeyriteError {
  return (
    problems.find(({ code }) => code !== 'qr-none') ??
    problems[0] ??
    new KeyriteError('qr-none', `${quote(paths.join(', '), 400)} holds no files. Name the pictures' folder.`)
  );
}

/** One blurred picture or stray code does not spoil a document that the rest complete. It is listed in `skipped`. */
export async function readFiles(
  files: FileLayer,
  reader: PictureReader,
  paths: string[],
): Promise<Carried & { skipped: string[] }> {
  const reception = new Reception();
  const problems: KeyriteError[] = [];

  for (const { path, inFolder } of await filesAt(files, paths)) {
    let codes: string[] = [];
    try {
      const input = await readInput(files, path);
      const scan = scanIn(input);
      codes = 'codes' in scan ? scan.codes : await reader.readFile(scan.picture, describeInput(input));
    } catch (error) {
      const passable =
        hasCode(error, 'qr-none', 'malformed') || (inFolder && hasCode(error, 'limit-exceeded'));
      if (!passable) throw error;
      problems.push(error);
    }
    for (const code of codes) {
      try {
        reception.add(code);
      } catch (error) {
        if (!(error instanceof KeyriteError)) throw error;
        const located = new KeyriteError(error.code, `In ${quote(path, 400)}: ${error.message}`);
        if (error.code === 'qr-mixed' || error.code === 'limit-exceeded') throw located;
        problems.push(located);
      }
    }
  }

  if (!reception.progress) throw nothingRead(problems, paths);
  const skipped = [...new Set(problems.map(({ message }) => message))];
  try {
    return { ...(await reception.document()), skipped };
  } catch (error) {
    if (!hasCode(error, 'qr-incomplete') || skipped.length === 0) throw error;
    const others = skipped.length > 1 ? ` (and ${skipped.length - 1} more)` : '';
    const message = `${error.message} Skipped${others}: ${skipped[0]}`;
    throw new KeyriteError(error.code, message, { ...error.details, skipped });
  }
}
