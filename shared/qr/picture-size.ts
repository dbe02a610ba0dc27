/** A picture's size from its header, so that a small file cannot make the decoder fill the memory. */
import { KeyriteError } from '../errors';
import { QR_LIMITS } from './settings';

const startsWith = (bytes: Uint8Array, start: number[]): boolean =>
  start.every((byte, index) => bytes[index] === byte);

const isPng = (bytes: Uint8Array): boolean => startsWith(bytes, [0x89, 0x50, 0x4e, 0x47]);

export const isPicture = (bytes: Uint8Array): boolean =>
  isPng(bytes) || startsWith(bytes, [0xff, 0xd8, 0xff]);

const IHDR = 0x49484452;

function pngPixels(view: DataView): number | undefined {
  return view.byteLength >= 24 && view.getUint32(12) === IHDR
    ? view.getUint32(16) * view.getUint32(20)
    : undefined;
}

/** Baseline, extended and progressive: the kinds of frame header that the decoder takes. */
const JPEG_FRAMES = [0xc0, 0xc1, 0xc2];

function jpegPixels(view: DataView): number | undefined {
  for (let at = 2; at + 9 <= view.byteLength && view.getUint8(at) === 0xff;) {
    const marker = view.getUint8(at + 1);
    if (JPEG_FRAMES.includes(marker)) return view.getUint16(at + 5) * view.getUint16(at + 7);
    at += marker === 0xff ? 1 : 2 + view.getUint16(at + 2);
  }
  return undefined;
}

export const damagedPicture = (what: string): KeyriteError =>
  new KeyriteError('malformed', `${what} is a damaged picture. Save or take it again, as PNG or JPEG.`);

export function checkPictureSize(bytes: Uint8Array, what: string): void {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const pixels = isPng(bytes) ? pngPixels(view) : jpegPixels(view);
  if (!pixels) throw damagedPicture(what);
  if (pixels > QR_LIMITS.pixels) {
    throw new KeyriteError(
      'limit-exceeded',
      `${what} is larger than the limit of ${QR_LIMITS.pixels / 1e6} megapixels. Crop it or scale it down.`,
    );
  }
}
