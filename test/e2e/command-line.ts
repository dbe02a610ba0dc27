// Setting a vault up on the command line, for a test that is about what the window then does with it.
import { execFile } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { PASSPHRASE } from './app';

export function commandLineIn(folder, moreEnv = {}) {
  const vault = join(folder, 'vault');
  const env = { ...process.env, ...moreEnv, KEYRITE_VAULT: vault, KEYRITE_STATE: join(folder, 'state') };
  writeFileSync(join(folder, 'passphrase'), PASSPHRASE);
  return {
    keyrite: (line) =>
      promisify(execFile)(process.execPath, [resolve('dist/keyrite.js'), ...line.split(' ')], {
        cwd: folder,
        env,
      }),

    async openInApp(launch, preferences = {}) {
      const profile = join(folder, 'workstation/profile');
      mkdirSync(profile, { recursive: true });
      writeFileSync(
        join(profile, 'preferences.json'),
        JSON.stringify({ recentVaults: [vault], ...preferences }),
      );
      const app = await launch('workstation', { env: moreEnv });
      await app.button(`Open ${vault}`).click();
      await app.unlock();
      return app;
    },
  };
}
