import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';

/** A real gnome-keyring, unlocked, on a session bus of its own. Pass `env` to whatever should use it. */
export async function startKeyring(folder) {
  const home = join(folder, 'keyring');
  mkdirSync(home, { mode: 0o700 });
  const base = { ...process.env, HOME: home, XDG_DATA_HOME: home, XDG_RUNTIME_DIR: home, DISPLAY: undefined };
  const script =
    'printf test | gnome-keyring-daemon --foreground --unlock --components=secrets >/dev/null & echo "$DBUS_SESSION_BUS_ADDRESS"; read -r _; kill $!; wait';
  const session = spawn('dbus-run-session', ['--', 'sh', '-c', script], {
    env: base,
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  const env = { DBUS_SESSION_BUS_ADDRESS: String(await once(session.stdout, 'data')).trim() };
  const call = (...args) =>
    execFileSync('dbus-send', ['--session', '--print-reply', ...args], {
      env: { ...base, ...env },
      encoding: 'utf8',
    });
  while (
    !call('--dest=org.freedesktop.DBus', '/', 'org.freedesktop.DBus.ListNames').includes(
      'org.freedesktop.secrets',
    )
  ) {
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
  return {
    env,
    lock: () =>
      call(
        '--dest=org.freedesktop.secrets',
        '/org/freedesktop/secrets',
        'org.freedesktop.Secret.Service.Lock',
        'array:objpath:/org/freedesktop/secrets/collection/login',
      ),
    /** Waits for the daemon, which writes to its folder as it ends. */
    async stop() {
      session.stdin.end();
      await once(session, 'exit');
    },
  };
}
