// Loopback servers that stop with the test.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { scratchFolder } from './cli';

export async function listen(server, scheme = 'http') {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `${scheme}://127.0.0.1:${server.address().port}`;
}

export const serve = (listener) => listen(createServer(listener));

export async function serveTls(listener) {
  const folder = scratchFolder();
  const [keyFile, caFile] = [join(folder, 'key.pem'), join(folder, 'ca.pem')];
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-keyout', keyFile, '-out', caFile], { stdio: 'ignore' });
  return {
    caFile,
    url: await listen(
      createTlsServer({ key: readFileSync(keyFile), cert: readFileSync(caFile) }, listener),
      'https',
    ),
  };
}

/** A static web server over a folder of a file layer. */
export function serveFolder(files, folder, headers = {}) {
  return serve(async (request, response) => {
    const bytes = await files
      .read(join(folder, decodeURIComponent(request.url)), 1 << 22)
      .catch(() => undefined);
    response.writeHead(bytes ? 200 : 404, headers).end(bytes);
  });
}
