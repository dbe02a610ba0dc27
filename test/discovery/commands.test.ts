import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { commandLine, KEYRITE } from '../support/cli';
import { outsideKey } from '../support/world';
import { ISSUER, jwksOf, signed } from './issuers';

async function serving(cli, line) {
  const child = spawn(process.execPath, [KEYRITE, 'serve', '--port', '0', ...line.split(' ')], {
    cwd: cli.folder,
    env: cli.env,
  });
  onTestFinished(() => void child.kill());
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (chunk) => (output[name] += chunk));
  const closed = once(child, 'close');
  await Promise.race([once(child.stdout, 'data'), closed]);
  return {
    url: /https?:\/\/127\.0\.0\.1:\d+/.exec(output.stdout)?.[0],
    async stop() {
      child.kill();
      await closed;
      return output;
    },
  };
}

test("a minted token verifies against the vault's own server, over https", async () => {
  const cli = commandLine();
  await cli.json('init');
  await cli.json(`set create api --profile oidc --issuer ${ISSUER}`);
  const { kid } = await cli.json('key new api');
  const { stdout: token } = await cli.run(['token', 'mint', 'api', '--kid', kid, '--claims', '{"aud":"a"}']);
  expect(token).toMatch(/^[\w-]+\.[\w-]+\.[\w-]+\n$/);

  const server = await serving(cli, '--passphrase-file passphrase.txt --test-ca ca.pem --json');
  const verify = `verify - --issuer ${ISSUER} --discovery ${server.url} --audience a`;
  expect(await cli.json(`${verify} --ca-file ca.pem`, { input: token })).toMatchObject({
    valid: true,
    key: { kid },
  });
  await cli.fails(verify, 3, 'tls-untrusted', { input: token });
  const { stdout, stderr } = await server.stop();
  expect(JSON.parse(stdout)).toMatchObject({ url: server.url, issuers: [{ issuer: ISSUER, kids: [kid] }] });
  expect(stderr).toContain('GET  /.well-known/jwks.json  200');
});

test('verify and doctor show everything, and exit 0, 1 or 2', async () => {
  const cli = commandLine();
  const key = await outsideKey();
  writeFileSync(cli.path('keys.json'), jwksOf(key));
  const server = await serving(cli, '--jwks keys.json --profile kubernetes --path-prefix /k8s');
  const issuer = `${server.url}/k8s`;
  writeFileSync(
    cli.path('token'),
    await signed(key, { iss: issuer, exp: Date.now() / 1000 + 600, scope: '\u001b[2J' }),
  );

  expect(await cli.bare(`verify token --issuer ${issuer}`)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining(key.kid),
  });
  const rejected = await cli.bare(`verify token --issuer ${issuer} --scope read`);
  expect(rejected).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/PASS {2}signature[^]*FAIL {2}scope/),
  });
  expect(rejected.stdout + rejected.stderr).not.toContain('\u001b');
  const { details } = await cli.fails(`verify keys.json --issuer ${issuer}`, 1, 'token-rejected');
  expect(details.checks[0]).toMatchObject({ name: 'format', verdict: 'fail' });
  await cli.fails('verify token', 2, 'usage');

  expect(await cli.json(`doctor ${issuer}`)).toMatchObject({ healthy: true, profile: 'kubernetes' });
  const faulty = await cli.fails(`doctor ${issuer} --issuer ${ISSUER}`, 1, 'issuer-faulty');
  expect(faulty.details.findings[0].rule).toBe('issuer-mismatch');
  await cli.fails(`serve --jwks keys.json --port ${new URL(server.url).port}`, 3, 'listen-failed');
  await cli.fails('serve --jwks keys.json --next', 2, 'usage');
});
