import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { commandLine, runProgram } from '../support/cli';

test("OpenSSL's CA answers a key's request, and the key's entry then carries that certificate", async () => {
  const cli = commandLine();
  const openssl = async (line) => {
    const { status, stderr } = await runProgram('openssl', line.split(' '), { cwd: cli.folder });
    expect(status, stderr).toBe(0);
  };
  await cli.json('init');
  await cli.json('set create sso --profile oidc --issuer https://sso.example');
  const { kid } = await cli.json('key new sso');
  await cli.json(`key certificate sso ${kid} --csr request.pem --subject CN=sso`);
  await openssl(
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout ca.key -out ca.pem -subj /CN=ca',
  );
  await openssl('x509 -req -in request.pem -CA ca.pem -CAkey ca.key -days 30 -out leaf.pem');

  expect((await cli.run(`key certificate sso ${kid} --import ca.pem`)).status).toBe(1);
  await cli.json(`key certificate sso ${kid} --import leaf.pem`);
  const [{ entry }] = (await cli.json('key list sso')).keys;
  expect(entry.x5c).toEqual([new X509Certificate(readFileSync(cli.path('leaf.pem'))).raw.toString('base64')]);
}, 60_000);
