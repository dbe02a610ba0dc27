import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { lock } from 'proper-lockfile';
import { errnoOf } from './disk-errors';

/** A holder refreshes its lock while it lives, so a lock this old was left by a process that died. */
const STALE_MS = 5000;

/** Waits long enough for a dead writer's lock to go stale, and returns the function that releases this one. */
export async function lockFolder(folder: string): Promise<() => Promise<void>> {
  const options = {
    lockfilePath: join(folder, '.keyrite-lock'),
    realpath: false,
    stale: STALE_MS,
    // A lock lost to a stall must not end the process. The writer still refuses a file that changed.
    onCompromised: (): void => undefined,
  };
  for (const deadline = performance.now() + 2 * STALE_MS; ; await sleep(50)) {
    try {
      const release = await lock(folder, options);
      return () => release().catch(() => undefined);
    } catch (error) {
      if (errnoOf(error) !== 'ELOCKED' || performance.now() > deadline) throw error;
    }
  }
}
