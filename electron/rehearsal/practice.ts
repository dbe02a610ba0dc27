/** A loopback registry and a throwaway origin key, for trying each step by hand. */
import { join } from 'node:path';
import { KeyriteError } from '../../shared/errors';
import type { Practice } from '../../shared/results';
import { errnoOf } from '../storage/disk-errors';
import type { FileLayer } from '../storage/file-layer';
import { PRACTICE_PREFIXES, PracticeOrigin } from './origin';
import { EmbeddedRegistry } from './registry';

/** Writes `issuer-keys` in `folder`. The registry forgets everything when it stops. */
export async function startPractice(
  files: FileLayer,
  folder: string,
  port = 0,
): Promise<{ practice: Practice; stop: () => void }> {
  const keyFolder = join(folder, 'issuer-keys');
  if (await files.stat(keyFolder)) {
    throw new KeyriteError(
      'output-exists',
      'That folder already has an issuer-keys folder, which may hold real keys. Choose an empty one.',
    );
  }
  const registry = new EmbeddedRegistry();
  const stop = await registry.listen(port).catch((error: unknown) => {
    throw new KeyriteError(
      'listen-failed',
      `Could not listen on port ${port} (${errnoOf(error)}). Choose another port.`,
    );
  });
  try {
    await new PracticeOrigin(files, keyFolder).firstStart(registry);
  } catch (error) {
    stop();
    throw error;
  }
  return { practice: { registry: registry.url, prefixes: PRACTICE_PREFIXES, keyFolder }, stop };
}
