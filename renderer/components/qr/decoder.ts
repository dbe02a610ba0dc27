import type { Result } from '../../../shared/api';
import { KeyriteError } from '../../../shared/errors';
import type { Search } from './worker';

/** The window's side of the worker that finds codes in pictures. */
export class Decoder {
  private readonly worker = new Worker('qr-worker.js');
  private readonly waiting = new Set<(result: Result<string[]>) => void>();
  private ended: KeyriteError | undefined;

  constructor() {
    this.worker.onerror = () =>
      this.stop(new KeyriteError('internal', 'The QR decoder stopped. Close the scanner and open it again.'));
  }

  async search(search: Search): Promise<string[]> {
    if (this.ended) throw this.ended;
    const { port1, port2 } = new MessageChannel();
    const result = await new Promise<Result<string[]>>((resolve) => {
      this.waiting.add(resolve);
      port1.onmessage = ({ data }: MessageEvent<Result<string[]>>) => {
        this.waiting.delete(resolve);
        resolve(data);
      };
      this.worker.postMessage(search, 'cameraFrame' in search ? [port2, search.cameraFrame] : [port2]);
    });
    port1.close();
    if (result.ok) return result.value;
    throw new KeyriteError(result.error.code, result.error.message);
  }

  stop(error = new KeyriteError('cancelled', 'The scanner was closed.')): void {
    this.ended = error;
    this.worker.terminate();
    for (const resolve of this.waiting) resolve({ ok: false, error });
  }
}
