// The packaged app, laid out as its package installs it, and its window.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { test as base, chromium } from '@playwright/test';
import { installedElectron } from '../../build/electron-runtime.mjs';
import { IS_ROOT } from '../../build/project.mjs';
import { hasUserNamespaces } from '../../build/sandbox.mjs';
import { Account, removeFolder, scratchFolder } from './account';

export const PACKAGES = resolve(process.env.KEYRITE_PACKAGES ?? 'release');
export const LINUX = process.platform === 'linux';

export function artifact(ending: string): string {
  const name = existsSync(PACKAGES) && readdirSync(PACKAGES).find((file) => file.endsWith(ending));
  if (!name) throw new Error(`${PACKAGES} holds no ${ending} file. Run "npm run package" first.`);
  return join(PACKAGES, name);
}

function unpackDeb(root: string) {
  execFileSync('dpkg-deb', ['--extract', artifact('.deb'), root]);
  const folder = join(root, 'opt/keyrite');
  if (!IS_ROOT && !hasUserNamespaces()) {
    // Only root can unpack a setuid helper, so the one that the developer has set up stands in.
    rmSync(join(folder, 'chrome-sandbox'));
    symlinkSync(join(installedElectron().dist, 'chrome-sandbox'), join(folder, 'chrome-sandbox'));
  }
  const bin = join(root, 'usr/bin');
  return {
    app: join(bin, 'keyrite-app'),
    command: join(bin, 'keyrite'),
    resources: join(folder, 'resources'),
  };
}

function layOut(scratch: string) {
  if (LINUX) return unpackDeb(scratch);
  if (process.platform === 'win32') {
    const folder = join(PACKAGES, 'win-unpacked');
    return {
      app: join(folder, 'Keyrite.exe'),
      command: join(folder, 'bin/keyrite.cmd'),
      resources: join(folder, 'resources'),
    };
  }
  const contents = join(PACKAGES, process.arch === 'x64' ? 'mac' : 'mac-arm64', 'Keyrite.app/Contents');
  const resources = join(contents, 'Resources');
  return { app: join(contents, 'MacOS/Keyrite'), command: join(resources, 'bin/keyrite'), resources };
}

/** The inspect fuse is off, so the window is driven over Chromium's debugging port, on loopback. */
async function openWindow(app: string, account: Account) {
  const { DISPLAY, XAUTHORITY } = process.env;
  const display = {
    DISPLAY,
    XAUTHORITY: XAUTHORITY && account.write('xauthority', readFileSync(XAUTHORITY)),
  };
  const args = ['--remote-debugging-port=0', `--user-data-dir=${join(account.home, 'profile')}`];
  const child = account.start(app, args, display);
  const address = await new Promise<string>((found, failed) => {
    const log: string[] = [];
    createInterface(child.stderr).on('line', (line) => {
      log.push(line);
      if (line.startsWith('DevTools listening on ')) found(line.split(' ').at(-1));
    });
    child.on('error', failed);
    child.on('close', () => failed(new Error(`The app ended before it opened a window:\n${log.join('\n')}`)));
  });
  const browser = await chromium.connectOverCDP(address, { noDefaults: true });
  const [context] = browser.contexts();
  const page = context.pages()[0] ?? (await context.waitForEvent('page'));
  page.setDefaultTimeout(30_000);
  return { browser, page };
}

type Installed = ReturnType<typeof layOut>;

export const test = base.extend<
  { account: Account; open: () => ReturnType<typeof openWindow> },
  { installed: Installed }
>({
  installed: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
    async ({}, use) => {
      const scratch = scratchFolder();
      await use(layOut(scratch));
      removeFolder(scratch);
    },
    { scope: 'worker' },
  ],
  // eslint-disable-next-line no-empty-pattern -- As above.
  account: async ({}, use) => {
    const account = new Account();
    await use(account);
    await account.remove();
  },
  open: ({ installed, account }, use) => use(() => openWindow(installed.app, account)),
});
