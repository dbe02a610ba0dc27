// The built command line, run as users run it.
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { expect, onTestFinished } from 'vitest';

export const KEYRITE = resolve('dist/keyrite.js');

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'keyrite-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs any program without blocking, so that servers in this process go on answering. */
export function runProgram(program, args, { input = '', ...options } = {}) {
  return new Promise((done) => {
    const child = execFile(program, args, { maxBuffer: 1 << 28, ...options }, (error, stdout, stderr) =>
      done({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
    child.stdin.on('error', () => undefined).end(input);
  });
}

/** A scratch folder with a passphrase file, and `keyrite` set up to use a vault and a state folder inside it. */
export function commandLine(passphrase = 'correct horse battery staple') {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'passphrase.txt'), `${passphrase}\n`);
  const env = { ...process.env, KEYRITE_VAULT: join(folder, 'vault'), KEYRITE_STATE: join(folder, 'state') };
  const words = (line) => (typeof line === 'string' ? line.split(' ') : line);

  const cli = {
    folder,
    env,
    path: (...names) => join(folder, ...names),
    /** `line` is split at spaces unless it is an array. No passphrase is given. */
    bare: (line, options = {}) =>
      runProgram(process.execPath, [KEYRITE, ...words(line)], { cwd: folder, env, ...options }),
    run: (line, options) => cli.bare(['--passphrase-file', 'passphrase.txt', ...words(line)], options),
    /** Expects success, and returns the JSON. */
    async json(line, options) {
      const { status, stdout, stderr } = await cli.run([...words(line), '--json'], options);
      expect(status, stdout + stderr).toBe(0);
      return JSON.parse(stdout);
    },
    /** Expects a failure with this exit status and code, and returns the error. */
    async fails(line, status, code, options) {
      const result = await cli.run([...words(line), '--json'], options);
      const { error } = JSON.parse(result.stdout);
      expect([result.status, error?.code], result.stdout).toEqual([status, code]);
      return error;
    },
  };
  return cli;
}
