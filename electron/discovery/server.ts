/** The embedded server: discovery documents, key sets and one guarded route, for tests in an air gap. */
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { type Addressing, parseAddressing } from '../../shared/discovery/layout';
import { hostnameIn, loggable, matchesEtag, parseHost } from '../../shared/discovery/requests';
import type { LoggedRequest, ServerView } from '../../shared/discovery/views';
import { formatJson } from '../../shared/json';
import type { Instant } from '../../shared/time';
import { secondsOf } from '../../shared/tokens/claims';
import type { TokenPolicy } from '../../shared/tokens/policy';
import { isLoopback } from '../../shared/url';
import type { HttpOptions } from '../network/http';
import { errnoOf } from '../storage/disk-errors';
import { Guard, GUARDED_PATH } from './guard';
import { allowedHosts, isEveryAddress, listen, LOOPBACK } from './listening';
import { Published } from './published';
import { RequestLog } from './request-log';
import type { Source } from './sources';
import type { Credentials } from './tls';

export const USUAL_PORT = 8470;
const WATCH_MILLISECONDS = 500;

export interface ServerSettings extends Addressing {
  source: Source;
  host?: string | undefined;
  port?: number | undefined;
  allowHosts?: string[] | undefined;
  tls?: Credentials | 'test-ca' | undefined;
  policy?: TokenPolicy | undefined;
  /** For fetching the keys of the policy's issuers. */
  http?: HttpOptions | undefined;
  now: () => Instant;
  onRequests: (requests: LoggedRequest[]) => void;
  /** The source changed, for better or worse. */
  onChange: (message: string) => void;
}

export interface RunningServer {
  view(): ServerView;
  stop(): void;
}

class Responder {
  /** Set once the port is known. */
  url = '';
  private lastHost: { header: string; origin: string | undefined } | undefined;

  constructor(
    private readonly published: Published,
    private readonly log: RequestLog,
    private readonly hosts: readonly string[],
    private readonly guarded: { path: string; guard: Guard; now: () => Instant } | undefined,
  ) {}

  /** The server as this client addresses it. Undefined for a host that is not allowed. */
  private originOf(header = ''): string | undefined {
    if (this.lastHost?.header !== header) {
      const allowed = this.hosts.includes(hostnameIn(header) ?? '');
      const origin = allowed ? `${new URL(this.url).protocol}//${header.toLowerCase()}` : undefined;
      this.lastHost = { header, origin };
    }
    return this.lastHost.origin;
  }

  respond(request: IncomingMessage, response: ServerResponse): void {
    const { method = '', url = '', headers } = request;
    const mark = url.indexOf('?');
    const path = mark < 0 ? url : url.slice(0, mark);
    const client = request.socket.remoteAddress ?? '';
    const origin = this.originOf(headers.host);
    const reply = origin === undefined ? undefined : this.published.routes(origin).replies.get(path);
    const reads = method === 'GET' || method === 'HEAD';

    if (reply && reads) {
      const condition = headers['if-none-match'];
      if (condition !== undefined && matchesEtag(condition, reply.etag))
        response.writeHead(304, reply.cacheHeaders).end();
      else response.writeHead(200, reply.headers).end(reply.body);
      return this.log.add(client, method, path, response.statusCode, '');
    }

    const send = (
      status: number,
      json: unknown,
      note = '',
      more: Record<string, string | undefined> = {},
    ): void => {
      const body = Buffer.from(formatJson(json));
      for (const [name, value] of Object.entries(more)) if (value) response.setHeader(name, value);
      response.writeHead(status, {
        'Content-Type': 'application/json',
        'Content-Length': body.length,
        'Cache-Control': 'no-store',
        'X-Content-Type-Options': 'nosniff',
      });
      response.end(body);
      this.log.add(client, method, loggable(path), status, note);
    };
    const refusal = (message: string): unknown => ({ error: { code: 'invalid-value', message } });
    const guarded = path === this.guarded?.path ? this.guarded : undefined;
    if (origin === undefined) {
      const note = `the host ${loggable(headers.host ?? '')} is not allowed`;
      send(421, refusal("That host is not on this server's allow-list. Add it there, or use another."), note);
    } else if (!reply && !guarded) send(404, refusal('Nothing is served at this path. Check the address.'));
    else if (!reads || !guarded)
      send(405, refusal('This path takes GET and HEAD only.'), '', { Allow: 'GET, HEAD' });
    else {
      // What a policy trusts must not depend on the Host header that a client chose.
      const { layout } = this.published.routes(this.url);
      void guarded.guard
        .rule(headers, new URLSearchParams(url.slice(path.length)), layout, secondsOf(guarded.now()))
        .then(({ status, body, note, challenge }) =>
          send(status, body, note, { 'WWW-Authenticate': challenge }),
        );
    }
  }
}

export async function startServer(settings: ServerSettings): Promise<RunningServer> {
  const { source, policy, now } = settings;
  const addressing = parseAddressing(settings);
  const host = parseHost(settings.host ?? LOOPBACK);
  const hosts = allowedHosts(host, settings.allowHosts ?? [], addressing);
  const published = await Published.from(source, addressing, settings.onChange);
  const tls =
    settings.tls === 'test-ca'
      ? await (await import('./test-ca')).testCredentials(hosts, now())
      : settings.tls;
  const guardedPath = (addressing.pathPrefix ?? '') + GUARDED_PATH;
  const guarded = policy && { path: guardedPath, guard: new Guard(policy, settings.http ?? {}), now };
  const log = new RequestLog(settings.onRequests);
  const responder = new Responder(published, log, hosts, guarded);

  const listener = (request: IncomingMessage, response: ServerResponse): void => {
    const reading = published.refresh();
    if (reading) void reading.then(() => responder.respond(request, response));
    else responder.respond(request, response);
  };
  const server = tls
    ? createTlsServer({ cert: tls.cert, key: tls.key }, listener).on('tlsClientError', (error, socket) => {
        const note = `the handshake failed (${errnoOf(error)}): does the client use https and trust the certificate?`;
        log.add(socket.remoteAddress ?? '', 'TLS', '', 0, note);
      })
    : createServer(listener);
  const port = await listen(server, host, settings.port ?? USUAL_PORT);
  const url = `${tls ? 'https' : 'http'}://${isEveryAddress(host) ? LOOPBACK : host}:${port}`;
  responder.url = url;
  server.on('error', (error) => settings.onChange(`A connection could not be accepted (${errnoOf(error)}).`));
  const watch = setInterval(() => void published.refresh(), WATCH_MILLISECONDS);

  const exposure = `Other machines can reach this server${tls ? '' : ', over plain http'}, as ${hosts.join(', ')}.`;
  return {
    view: () => ({
      url,
      issuers: published.routes(url).layout.issuers.map(({ keys, ...served }) => served),
      guardedUrl: guarded ? url + guarded.path : null,
      testCa: tls?.testCa ?? null,
      notes: [...(isLoopback(host) ? [] : [exposure]), ...published.current.notes],
      stale: published.stale,
    }),
    stop() {
      clearInterval(watch);
      // Not chained: on Node 18, an http server's close() returns nothing.
      server.close();
      server.closeAllConnections();
      log.flush();
    },
  };
}
