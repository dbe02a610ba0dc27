// Where the project is, and how its scripts run other programs. These scripts import no package until setup has run.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
export const IS_ROOT = process.getuid?.() === 0;

export function stop(message) {
  console.error(message);
  process.exit(1);
}

/** Runs a program in the project's folder, and ends this script if it fails. */
export function run(program, args, options = {}) {
  const { status, error } = spawnSync(program, args, { cwd: ROOT, stdio: 'inherit', ...options });
  if (error) stop(`Could not run ${program}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

/** A program's output, or undefined if it is missing or fails. */
export function output(program, args, options = {}) {
  const { status, stdout } = spawnSync(program, args, {
    cwd: ROOT,
    encoding: 'utf8',
    maxBuffer: 1 << 26,
    ...options,
  });
  return status === 0 ? stdout : undefined;
}

/** The program and first arguments that run npm, without the shell that `npm.cmd` would need on Windows. */
export function npm(...args) {
  const cli = process.env.npm_execpath;
  return cli?.endsWith('npm-cli.js') ? [process.execPath, [cli, ...args]] : ['npm', args];
}

/** Runs one of the project's own scripts, or a package's, with this Node. */
export function runScript(path, args = [], options = {}) {
  run(process.execPath, [join(ROOT, path), ...args], options);
}
