// Issuers for tests: keys made at run time, the embedded server, and a web server that answers what it is told to.
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { CompactSign } from 'jose';
import { onTestFinished } from 'vitest';
import { startServer } from '../../electron/discovery/server';
import { verifyOnce } from '../../electron/discovery/verifier';
import { input } from '../support/world';

export const ISSUER = 'https://issuer.example';
export const NOW = Date.parse('2027-03-01T09:00:00Z') / 1000;

export const jwksOf = (...keys) => JSON.stringify({ keys: keys.map((key) => key?.published ?? key) });

export function signed(key, claims = {}, header = {}) {
  const { alg, kid } = key.published;
  return new CompactSign(Buffer.from(JSON.stringify({ iss: ISSUER, exp: NOW + 600, ...claims })))
    .setProtectedHeader({ alg, kid, ...header })
    .sign({ ...key.jwk });
}

export const verify = (token, { keys, ...request } = {}) =>
  verifyOnce(token, {
    issuer: ISSUER,
    jwks: keys && input(jwksOf(...keys)),
    audiences: [],
    scopes: [],
    tenants: [],
    http: {},
    now: NOW,
    ...request,
  });

/** The reason of each failed check, by name. */
export const failures = ({ checks }) =>
  Object.fromEntries(
    checks.filter(({ verdict }) => verdict === 'fail').map(({ name, reason }) => [name, reason]),
  );

export async function serve(source, settings = {}) {
  const requests = [];
  const messages = [];
  const server = await startServer({
    source,
    port: 0,
    now: () => new Date(NOW * 1000).toISOString(),
    onRequests: (batch) => requests.push(...batch),
    onChange: (message) => messages.push(message),
    ...settings,
  });
  onTestFinished(() => server.stop());
  const { url } = server.view();
  return { ...server, url, requests, messages, ask: (path, options) => ask(url, path, options) };
}

/** Unlike fetch, this sends the Host header that it is given. */
export async function ask(url, path, options = {}) {
  const [response] = await once(request(url, { path, agent: false, ...options }).end(), 'response');
  const text = Buffer.concat(await response.toArray()).toString();
  return {
    status: response.statusCode,
    headers: response.headers,
    text,
    json: text ? JSON.parse(text) : undefined,
  };
}

/** Serves `pages`, which maps a path to JSON, to text, or to a function that answers for itself. */
export async function website() {
  const site = { pages: {}, asked: [], url: '' };
  const server = createServer(({ url }, response) => {
    site.asked.push(url);
    const page = site.pages[url];
    if (typeof page === 'function') return page(response);
    response.writeHead(page ? 200 : 404, { 'content-type': 'application/json' });
    response.end(typeof page === 'object' ? JSON.stringify(page) : page);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  site.url = `http://127.0.0.1:${server.address().port}`;
  site.close = () => server.close().closeAllConnections();
  onTestFinished(site.close);
  return site;
}
