import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test, vi } from 'vitest';
import { Preferences } from '../../electron/app/preferences';

const folder = mkdtempSync(join(tmpdir(), 'keyrite-preferences-'));
vi.mock('electron', () => ({ app: { getPath: () => folder } }));
afterAll(() => rmSync(folder, { recursive: true }));

test.each([
  ['1', 1],
  ['300', 300],
  ['0', 600],
  ['1.5', 600],
  ['1e30', 600],
  ['1e999', 600],
  ['"300"', 600],
])(
  'a stored idle time of %s locks after %i seconds, and the recent vaults are kept',
  async (text, seconds) => {
    writeFileSync(join(folder, 'preferences.json'), `{"recentVaults":["vault"],"idleSeconds":${text}}`);
    expect(await new Preferences().values).toEqual({ recentVaults: ['vault'], idleSeconds: seconds });
  },
);
