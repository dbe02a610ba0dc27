import { join } from 'node:path';
import { app } from 'electron';
import * as z from 'zod';
import { formatJson, tryParseJson } from '../../shared/json';
import { LIMITS } from '../../shared/limits';
import { decodeText } from '../../shared/text';
import { MINUTE } from '../../shared/time';
import { disk } from '../storage/disk';
import { PRIVATE_FILE } from '../storage/file-layer';
import { replaceFile } from '../storage/safe-write';

const schema = z.object({
  recentVaults: z.array(z.string()).catch([]),
  idleSeconds: z
    .int()
    .min(1)
    .catch(10 * MINUTE),
});
type Values = z.infer<typeof schema>;

const MOST_RECENT = 5;

/** Conveniences only: if the file is damaged or cannot be written, the app goes on with the defaults. */
export class Preferences {
  private readonly path = join(app.getPath('userData'), 'preferences.json');

  values: Promise<Values> = disk
    .read(this.path, LIMITS.inputBytes)
    .then((bytes) => schema.parse(tryParseJson(decodeText(bytes), 'The preferences')))
    .catch(() => schema.parse({}));

  async change(change: Partial<Values>): Promise<void> {
    this.values = this.values.then((values) => ({ ...values, ...change }));
    await replaceFile(disk, this.path, formatJson(await this.values), PRIVATE_FILE).catch(() => undefined);
  }

  async remember(vaultPath: string): Promise<void> {
    const { recentVaults } = await this.values;
    await this.change({ recentVaults: [...new Set([vaultPath, ...recentVaults])].slice(0, MOST_RECENT) });
  }
}
