/** One opening of the scanner. Codes from the camera, from files and from the keyboard all count toward one document. */
import type { Taken } from '../../../shared/api/shell';
import { type Failure, KeyriteError, toFailure } from '../../../shared/errors';
import type { Progress } from '../../../shared/qr/progress';
import { codesInText } from '../../../shared/qr/scanned-text';
import { quote } from '../../../shared/text';
import { api } from '../../api';
import { createStore } from '../../state/store';
import { Decoder } from './decoder';

interface ScanState {
  progress: Progress | null;
  refusal?: Failure | undefined;
}

export class ScanSession {
  readonly state = createStore<ScanState>({ progress: null });
  private readonly decoder = new Decoder();
  private closed = false;

  constructor(private readonly onTaken: (taken: Taken) => void) {}

  /** Also starts over. */
  async open(): Promise<void> {
    await api.openScanner({});
    this.state.set({ progress: null });
  }

  close(): void {
    this.closed = true;
    this.decoder.stop();
    void api.closeScanner({});
  }

  private async gather(codes: string[]): Promise<{ refusal?: Failure; taken?: Taken }> {
    if (this.closed) return {};
    const { progress, refusal, taken } = await api.gatherCodes({ codes });
    const before = this.state.get();
    // A refusal stays to be read until the document gets further.
    const further = progress?.missing.length !== before.progress?.missing.length;
    this.state.set({ progress, refusal: refusal ?? (further ? undefined : before.refusal) });
    return { refusal: refusal ?? undefined, taken: taken ?? undefined };
  }

  private finish(taken: Taken | undefined): void {
    if (!taken || this.closed) return;
    this.closed = true;
    this.onTaken(taken);
  }

  private async addCodes(codes: string[]): Promise<void> {
    this.finish((await this.gather(codes)).taken);
  }

  /** Lines are never dropped for arriving while another is being read: a scanner does not wait. */
  async addTyped(line: string): Promise<void> {
    try {
      const codes = codesInText(line);
      if (codes.length > 0) return await this.addCodes(codes);
      throw new KeyriteError(
        'qr-foreign',
        'That is not one of Keyrite\'s codes, which begin with "UR:BYTES/". If it should be, set the scanner to this machine\'s keyboard layout.',
      );
    } catch (error) {
      this.state.set({ ...this.state.get(), refusal: toFailure(error) });
    }
  }

  async addCameraFrame(video: HTMLVideoElement): Promise<void> {
    const codes = await this.decoder.search({ cameraFrame: await createImageBitmap(video) });
    if (codes.length > 0) await this.addCodes(codes);
  }

  /** The files' codes are gathered together, so that two documents among them are refused whichever comes first. */
  async addFiles({ id: input, names }: Taken): Promise<void> {
    const codes = new Set<string>();
    let skipped: Failure | undefined;
    for (const [index, name] of names.entries()) {
      if (this.closed) break;
      try {
        const scan = await api.openScan({ input, index });
        const found =
          'codes' in scan
            ? scan.codes
            : await this.decoder.search({ file: scan.picture, what: quote(name, 400) });
        for (const code of found) codes.add(code);
      } catch (error) {
        skipped ??= toFailure(error);
      }
    }
    await api.dropInput({ input });
    const { refusal, taken } = await this.gather([...codes]);
    if (!refusal && skipped) this.state.set({ ...this.state.get(), refusal: skipped });
    this.finish(taken);
  }
}
