/** Tells the files that may hold QR codes apart, by content. */
import { KeyriteError } from '../../shared/errors';
import { isPicture } from '../../shared/qr/picture-size';
import type { Scan } from '../../shared/qr/scan';
import { codesInText } from '../../shared/qr/scanned-text';
import { decodeText } from '../../shared/text';
import { describeInput, type Input } from '../storage/input';

/** Undefined for any other file, of which nothing is passed on: it may be a key. */
export function findScan({ bytes }: Input): Scan | undefined {
  if (isPicture(bytes)) return { picture: bytes };
  const codes = codesInText(decodeText(bytes));
  return codes.length > 0 ? { codes } : undefined;
}

export function scanIn(input: Input): Scan {
  const scan = findScan(input);
  if (scan) return scan;
  if (input.bytes.length === 0)
    throw new KeyriteError(
      'qr-none',
      `${describeInput(input)} is empty. Save the picture or the scan again.`,
    );
  throw new KeyriteError(
    'qr-none',
    `${describeInput(input)} is neither a PNG or JPEG picture nor text with scanned "ur:" codes. Save the picture as PNG or JPEG.`,
  );
}
