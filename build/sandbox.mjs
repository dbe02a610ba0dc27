// Whether Chromium's sandbox can start on Linux: it needs user namespaces, or its helper owned by root and setuid.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { IS_ROOT, output, stop } from './project.mjs';

export const hasUserNamespaces = () => output('unshare', ['--user', '--map-root-user', 'true']) !== undefined;

/** Root is let through, since it runs Chromium without the sandbox. */
export function requireSandbox(runtime) {
  if (process.platform !== 'linux' || IS_ROOT || hasUserNamespaces()) return;
  const helper = join(runtime.dist, 'chrome-sandbox');
  const { uid, mode } = statSync(helper);
  if (uid === 0 && mode & 0o4000) return;
  const path = `'${helper.replaceAll("'", "'\\''")}'`;
  stop(
    `This system does not give you user namespaces, so Chromium's sandbox needs its helper to be setuid root. Run this, then try again:\n\n  sudo chown root:root ${path} && sudo chmod 4755 ${path}\n`,
  );
}
