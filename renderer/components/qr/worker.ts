/** Searches pictures for codes, away from the window's thread and inside its sandbox. */
import wasmBase64 from 'zxing-wasm/reader/zxing_reader.wasm';
import type { Result } from '../../../shared/api';
import { toFailure } from '../../../shared/errors';
import { PictureReader } from '../../../shared/qr/picture-reader';

export type Search = { file: Uint8Array; what: string } | { cameraFrame: ImageBitmap };

const reader = new PictureReader(Uint8Array.from(atob(wasmBase64), (byte) => byte.charCodeAt(0)));
const canvas = new OffscreenCanvas(1, 1);

function pixelsOf(frame: ImageBitmap): ImageData {
  const { width, height } = frame;
  const context = Object.assign(canvas, { width, height }).getContext('2d', { willReadFrequently: true });
  if (!context) throw new TypeError('The canvas has no 2D context');
  context.drawImage(frame, 0, 0);
  frame.close();
  return context.getImageData(0, 0, width, height);
}

async function answer(search: Search): Promise<Result<string[]>> {
  try {
    const codes = await ('file' in search
      ? reader.readFile(search.file, search.what)
      : reader.readCameraFrame(pixelsOf(search.cameraFrame)));
    return { ok: true, value: codes };
  } catch (error) {
    return { ok: false, error: toFailure(error) };
  }
}

self.onmessage = async ({ data, ports: [reply] }: MessageEvent<Search>) =>
  reply?.postMessage(await answer(data));
