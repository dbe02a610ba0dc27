// Where the project is, and how its scripts run other programs. These scripts import no package until setup has run.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
export const IS_ROOT = process.getuid?.() === 0;

export const readJson = (path) => JSON.parse(readFileSync(join(ROOT, path), 'utf8'));

export function stop(message) {
  console.error(message);
  process.exit(1);
}

/** Which of a script's `--name` flags were given. `help` describes each by name. */
export function flags(help) {
  const given = process.argv.slice(2);
  const unknown = given.find((arg) => !Object.keys(help).some((name) => arg === `--${name}`));
  const usage = Object.entries(help).map(([name, text]) => `  --${name}: ${text}`);
  if (unknown !== undefined)
    stop([`${unknown} is not an option here. The options are:`, ...usage].join('\n'));
  return Object.fromEntries(given.map((arg) => [arg.slice(2), true]));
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
