// The manual's commands are run as they are written. Only what a person would type at a prompt is supplied.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CATALOGUE } from '../electron/cli/catalogue';
import { disk } from '../electron/storage/disk';
import { ERROR_CODES } from '../shared/errors';
import { commandLine, KEYRITE, runProgram } from './support/cli';
import { loadedKeys } from './support/key-folder';
import { pythonTool } from './support/python';
import { atTerminal } from './support/terminal';
import { outsideKey, PASSPHRASE } from './support/world';

const page = (name) => readFileSync(`docs/${name}.md`, 'utf8');
const commandsIn = (text) => [...text.matchAll(/```sh\n(.*?)```/gs)].map(([, block]) => block);

/** Answers prompts, and gives each server the second terminal that the tutorials ask for. */
const PRELUDE = `set -euo pipefail
trap 'kill $(jobs -p)' EXIT
in_second_terminal() { "$@" >/dev/null 2>&1 & until (exec 3<>/dev/tcp/127.0.0.1/$PORT) 2>/dev/null; do sleep 0.2; done; sleep 1; }
python3() { in_second_terminal "$(type -P python3)" "$@"; }
keyrite() {
  case $1 in
    rehearse) in_second_terminal "$NODE" "$KEYRITE" "$@"; return ;;
    sign) set -- "$@" --yes --trust-courier ;;
    emergency) set -- "$@" --yes ;;
  esac
  "$NODE" "$KEYRITE" --passphrase-file passphrase.txt "$@"
}
`;

async function freePort() {
  const server = createServer();
  await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
  const { port } = server.address();
  await new Promise((closed) => server.close(closed));
  return String(port);
}

async function follow(...pages) {
  const cli = commandLine();
  const PORT = await freePort();
  const script =
    PRELUDE +
    pages
      .flatMap((name) => commandsIn(page(name)))
      .join('')
      .replace(/\b844[45]\b/g, PORT);
  const { status, stderr } = await runProgram('bash', ['-c', script], {
    cwd: cli.folder,
    env: { ...cli.env, PORT, KEYRITE, NODE: process.execPath },
  });
  expect(status, stderr).toBe(0);
  return cli;
}

test(
  'the Pelican tutorial rotates twice, and the compromised-key page revokes the signer',
  { timeout: 400_000 },
  async () => {
    const cli = await follow('rotate-pelican', 'compromised-key');
    const { keys } = await cli.json('key list origin');
    expect(keys.map(({ state }) => state)).toEqual(['active', 'retiring', 'published', 'retired', 'revoked']);
    expect(await loadedKeys(disk, cli.path('issuer-keys'))).toEqual(keys.slice(0, 3).map(({ kid }) => kid));
    expect(readFileSync(cli.path('dates.ics'), 'utf8')).toContain('BEGIN:VEVENT');
  },
);

test('the Kubernetes tutorial rotates', { timeout: 400_000 }, async () => {
  const cli = await follow('rotate-kubernetes');
  const { keys } = await cli.json('key list cluster');
  expect(keys.map(({ state, alg }) => `${state} ${alg}`)).toEqual([
    'active RS256',
    'retiring RS256',
    'published RS256',
  ]);
  expect((await cli.json('inspect pki/sa.key')).keys).toMatchObject([
    { thumbprint: keys[0].thumbprint, private: true },
  ]);
  expect(
    JSON.parse(readFileSync(cli.path('public/openid/v1/jwks'), 'utf8')).keys.map(({ kid }) => kid),
  ).toEqual(keys.map(({ kid }) => kid));
});

test("the recovery page gets a key out with Debian's age and Trezor's shamir-mnemonic", async () => {
  const cli = commandLine();
  const key = await outsideKey();
  await cli.json('init --threshold 2 --custodian A --custodian B --custodian C --shares-out shares');
  await cli.json('set create origin --profile oidc --issuer https://issuer.example');
  await disk.create(cli.path('original.pem'), Buffer.from(key.pem), { mode: 0o600 });
  await cli.json('key import origin original.pem --active');
  await cli.json('vault backup --out backup.json');

  const [unpack, withPassphrase, combine, withShares, takeOut] = commandsIn(page('recovery'));
  const env = { ...process.env, PATH: `${pythonTool('shamir-mnemonic[cli]==0.3.0')}:${process.env.PATH}` };
  async function run(script, cwd, dialogue = []) {
    const { status, stdout } = await atTerminal(['bash', '-e', '-c', script], dialogue, {
      cwd: cli.path(cwd),
      env,
    });
    expect(status, stdout).toBe(0);
    return stdout;
  }
  await run(withPassphrase + takeOut, 'vault', [['passphrase', PASSPHRASE]]);
  expect(readFileSync(cli.path('vault/key.pem'), 'utf8')).toBe(key.pem);

  await run(unpack, '.');
  const shares = ['share-3-C.txt', 'share-1-A.txt'].map((name) => [
    'Enter a recovery share',
    readFileSync(cli.path('shares', name), 'utf8').trim(),
  ]);
  const [, secret] = /master secret is: (\w{32})/.exec(await run(combine, 'recovered', shares));
  await run(withShares + takeOut, 'recovered', [['passphrase', secret]]);
  expect(readFileSync(cli.path('recovered/key.pem'), 'utf8')).toBe(key.pem);
});

describe('the reference', () => {
  test('lists every error code', () => {
    const listed = [
      ...page('commands')
        .split('## Error codes')[1]
        .matchAll(/`([a-z]+(?:-[a-z]+)*)`/g),
    ].map(([, code]) => code);
    expect(ERROR_CODES.filter((code) => !listed.includes(code))).toEqual([]);
  });

  test('lists every command, and each has an example in its help', async () => {
    const cli = commandLine();
    for (const { name, load } of Object.values(CATALOGUE).flat()) {
      const { commands } = await load();
      for (const command of commands ? Object.keys(commands).map((each) => `${name} ${each}`) : [name]) {
        expect(page('commands'), command).toContain(`\`${command}`);
        const { status, stdout } = await cli.bare(`${command} --help`);
        expect([status, stdout.split('Example:')[1]]).toEqual([
          0,
          expect.stringContaining(`keyrite ${command}`),
        ]);
      }
    }
  });

  test('has no broken link', () => {
    for (const path of [
      'README.md',
      'SECURITY.md',
      ...readdirSync('docs')
        .filter((name) => name.endsWith('.md'))
        .map((name) => `docs/${name}`),
    ]) {
      for (const [, target] of readFileSync(path, 'utf8').matchAll(/\]\((?!https:|#)([^)#]+)/g)) {
        expect(existsSync(join(dirname(path), target)), `${path}: ${target}`).toBe(true);
      }
    }
  });
});
