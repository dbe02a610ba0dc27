import type { LoggedRequest } from '../../shared/discovery/views';

const BATCH_MILLISECONDS = 100;

/** Hands requests on in batches, with a run of like requests as one entry, so that logging does not slow serving. */
export class RequestLog {
  private batch: LoggedRequest[] = [];
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly deliver: (requests: LoggedRequest[]) => void) {}

  add(client: string, method: string, path: string, status: number, note: string): void {
    const last = this.batch.at(-1);
    const repeats =
      last?.path === path &&
      last.status === status &&
      last.method === method &&
      last.client === client &&
      last.note === note;
    if (repeats) last.count++;
    else this.batch.push({ at: new Date().toISOString(), client, method, path, status, note, count: 1 });
    this.timer ??= setTimeout(() => this.flush(), BATCH_MILLISECONDS);
  }

  flush(): void {
    const { batch } = this;
    clearTimeout(this.timer);
    this.timer = undefined;
    this.batch = [];
    if (batch.length > 0) this.deliver(batch);
  }
}
