/** Gathers the frames of one document, in any order and from any mix of sources. */
import { KeyriteError } from '../../shared/errors';
import { describeMissing, type Progress } from '../../shared/qr/progress';
import { Fountain } from './fountain';
import { byteStringIn, opensForeignData, parseFrame } from './frame';
import { type Carried, foreignData, unpack } from './packing';

const MOST_DENSITIES = 8;

export class Reception {
  /** The message's length and checksum, which all of its frames repeat. */
  private identity: string | undefined;
  /** The last message that turned out to be another program's. */
  private foreign: string | undefined;
  /** A sender may change density midway. Each way of cutting the message is solved on its own. */
  private readonly fountains = new Map<number, Fountain>();
  private current: Fountain | undefined;

  get complete(): boolean {
    return this.current?.complete ?? false;
  }

  /** Null before the first frame. */
  get progress(): Progress | null {
    return this.current?.progress ?? null;
  }

  /** A refused code costs none of the document's frames. */
  add(code: string): void {
    const frame = parseFrame(code.trim());
    const identity = `${frame.messageLength} ${frame.checksum}`;
    if (opensForeignData(frame)) this.disown(identity);
    if (identity === this.foreign) throw foreignData();
    if (identity !== (this.identity ??= identity)) {
      throw new KeyriteError(
        'qr-mixed',
        'These frames come from two different documents. Keep to the frames of one, or start over with the other.',
      );
    }
    if (this.complete) return;
    const fountain = this.fountains.get(frame.fragment.length) ?? new Fountain(frame);
    if (this.fountains.size === MOST_DENSITIES && !this.fountains.has(frame.fragment.length)) {
      throw new KeyriteError(
        'limit-exceeded',
        `These frames come in more than the limit of ${MOST_DENSITIES} densities. Keep to one density, or start over.`,
      );
    }
    this.fountains.set(frame.fragment.length, fountain);
    fountain.add(frame);
    this.current = fountain;
  }

  private disown(identity: string): void {
    this.foreign = identity;
    if (this.identity !== identity) return;
    this.identity = this.current = undefined;
    this.fountains.clear();
  }

  /** The document, checked as a file is. */
  async document(): Promise<Carried> {
    const { current } = this;
    if (!current) throw new KeyriteError('qr-none', 'No QR code has been read. Scan the codes first.');
    if (!current.complete) {
      const { progress } = current;
      throw new KeyriteError('qr-incomplete', `${describeMissing(progress)} Add them and read all again.`, {
        ...progress,
      });
    }
    const bytes = byteStringIn(current.message());
    if (!bytes) throw foreignData();
    return unpack(bytes);
  }
}
