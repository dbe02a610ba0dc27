// An ordinary user with an empty home, no display and no Node settings. Under root, that user is `nobody`.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, chownSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { IS_ROOT } from '../../build/project.mjs';

const NOBODY = { uid: 65534, gid: 65534 };

/** A folder outside the checkout that every user can read. */
export function scratchFolder(): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'keyrite-package-')));
  chmodSync(folder, 0o755);
  return folder;
}

export const removeFolder = (folder: string) =>
  rmSync(folder, { recursive: true, force: true, maxRetries: 10 });

export async function outcome(child: ChildProcess) {
  const [stdout, stderr, [status]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  return { stdout, stderr, status };
}

export class Account {
  readonly home = this.own(scratchFolder());
  readonly env: NodeJS.ProcessEnv =
    process.platform === 'linux' ? { HOME: this.home, PATH: '/usr/bin:/bin' } : { ...process.env };
  private readonly children: ChildProcess[] = [];

  private own(path: string): string {
    if (IS_ROOT) chownSync(path, NOBODY.uid, NOBODY.gid);
    return path;
  }

  /** Writes a file in the home folder or in one folder below it. */
  write(name: string, content: string | Uint8Array): string {
    const path = join(this.home, name);
    mkdirSync(dirname(path), { recursive: true });
    this.own(dirname(path));
    writeFileSync(path, content);
    return this.own(path);
  }

  start(program: string, args: string[], env: NodeJS.ProcessEnv = {}): ChildProcess {
    const options = { cwd: this.home, env: { ...this.env, ...env }, ...(IS_ROOT && NOBODY) };
    const child = program.endsWith('.cmd')
      ? spawn([program, ...args].map((word) => `"${word}"`).join(' '), { ...options, shell: true })
      : spawn(program, args, options);
    this.children.push(child);
    return child;
  }

  run(program: string, args: string[], env?: NodeJS.ProcessEnv) {
    return outcome(this.start(program, args, env));
  }

  /** Gives this account a session bus of its own, with an unlocked Secret Service on it. */
  async startKeyring(): Promise<void> {
    const script = `printf password | gnome-keyring-daemon --unlock --components=secrets >/dev/null
      echo "$DBUS_SESSION_BUS_ADDRESS"; read -r _`;
    const [address] = await once(this.start('dbus-run-session', ['sh', '-ec', script]).stdout, 'data');
    this.env.DBUS_SESSION_BUS_ADDRESS = String(address).trim();
  }

  /** Ends what is still running, the latest first. The keyring's session ends with its input. */
  async remove(): Promise<void> {
    for (const child of this.children.reverse()) {
      if (child.pid === undefined || child.exitCode !== null || child.signalCode !== null) continue;
      const exited = once(child, 'exit');
      if (child.spawnfile === 'dbus-run-session') child.stdin.end();
      else child.kill('SIGKILL');
      await exited;
    }
    removeFolder(this.home);
  }
}
