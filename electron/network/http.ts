/** Keyrite's one HTTP client: https or loopback only, bounded in time and size, with TLS checks that cannot be turned off. */
import { request as plainRequest, type IncomingHttpHeaders } from 'node:http';
import { request as tlsRequest } from 'node:https';
import { checkServerIdentity, type PeerCertificate, rootCertificates } from 'node:tls';
import { KeyriteError } from '../../shared/errors';
import { LIMITS, tooLarge } from '../../shared/limits';
import { decodeText, quote } from '../../shared/text';
import { parseUrl } from '../../shared/url';
import { certificatesIn } from '../keys/pem';
import { errnoOf } from '../storage/disk-errors';
import { describeInput, type Input } from '../storage/input';
import { proxyFor } from './proxy';

export interface Reply {
  /** After any redirects. */
  url: string;
  status: number;
  headers: IncomingHttpHeaders;
  text: string;
}

export interface HttpOptions {
  /** PEM certificates to trust besides the built-in roots. */
  extraRoots?: string[] | undefined;
  /** For each request, from connecting to the last byte. */
  timeoutSeconds?: number | undefined;
  /** Ignore the proxy variables. */
  direct?: boolean | undefined;
}

const DEFAULT_TIMEOUT = 20;
const MOST_REDIRECTS = 5;

export function trustRootsIn(input: Input): string[] {
  const roots = certificatesIn(input.bytes, decodeText(input.bytes));
  if (roots.length > 0) return roots;
  throw new KeyriteError(
    'wrong-kind',
    `${describeInput(input)} holds no certificate. Give the CA's certificate, as PEM or DER.`,
  );
}

function explain(error: unknown, place: string): KeyriteError {
  const errno = errnoOf(error);
  if (/CERT|SELF_SIGNED|UNABLE_TO_|INVALID_CA/.test(errno)) {
    const advice = /ALTNAME/.test(errno)
      ? 'Use the host name that the certificate is for.'
      : /EXPIRED|NOT_YET/.test(errno)
        ? "Check this machine's clock, then tell the server's administrator."
        : 'If it uses a private CA, give that as the CA file.';
    return new KeyriteError(
      'tls-untrusted',
      `The TLS certificate of ${place} is not trusted (${errno}). ${advice}`,
    );
  }
  return new KeyriteError(
    'unreachable',
    `Could not reach ${place} (${errno}). Check the address, the network and any proxy, then try again.`,
  );
}

function redirectTarget(location: string, from: string): string | undefined {
  try {
    return new URL(location, from).href;
  } catch {
    return undefined;
  }
}

export class HttpClient {
  constructor(private readonly options: HttpOptions = {}) {}

  /** Follows redirects, but never from https down to http. */
  async get(url: string): Promise<Reply> {
    let reply = await this.send('GET', url);
    for (let hops = 0; reply.status >= 300 && reply.status < 400 && reply.headers.location; hops++) {
      const next = redirectTarget(reply.headers.location, reply.url);
      if (hops === MOST_REDIRECTS || !next || (/^https:/i.test(reply.url) && !next.startsWith('https:'))) {
        throw new KeyriteError(
          'bad-reply',
          `${quote(url)} redirects in a loop, or away from https. Ask its administrator for the final address.`,
        );
      }
      reply = await this.send('GET', next);
    }
    return reply;
  }

  /** Never follows a redirect: the body may hold a proof. */
  post(url: string, json: unknown): Promise<Reply> {
    return this.send('POST', url, JSON.stringify(json));
  }

  private async send(method: string, address: string, body?: string): Promise<Reply> {
    const url = new URL(parseUrl(address, 'The address'));
    const { extraRoots, timeoutSeconds = DEFAULT_TIMEOUT, direct } = this.options;
    const ca = extraRoots?.length ? [...rootCertificates, ...extraRoots] : undefined;
    const proxy = direct ? undefined : proxyFor(url, ca);
    const tls = {
      ca,
      rejectUnauthorized: true,
      // Through a proxy, Node would check an IP address's certificate against the name "localhost".
      checkServerIdentity: (_: string, certificate: PeerCertificate) =>
        checkServerIdentity(url.hostname.replace(/^\[|\]$/g, ''), certificate),
    };
    const place = proxy ? `${url.origin} through the proxy ${proxy.host}` : url.origin;
    const headers = {
      accept: 'application/json',
      'user-agent': 'Keyrite',
      ...(body && { 'content-type': 'application/json' }),
    };

    return new Promise((resolve, reject) => {
      const start = url.protocol === 'https:' ? tlsRequest : plainRequest;
      const request = start(url, { method, headers, ...tls, agent: proxy?.agent ?? false });
      const fail = (error: KeyriteError): void => {
        clearTimeout(timer);
        reject(error);
        request.destroy();
      };
      const timer = setTimeout(() => {
        fail(
          new KeyriteError(
            'timeout',
            `${place} did not answer within ${timeoutSeconds} s. Check the network, then try again.`,
          ),
        );
      }, timeoutSeconds * 1000);

      request.on('error', (error) => fail(explain(error, place)));
      request.on('response', (response) => {
        const chunks: Buffer[] = [];
        let size = 0;
        response.on('error', (error) => fail(explain(error, place)));
        response.on('data', (chunk: Buffer) => {
          size += chunk.length;
          if (size > LIMITS.inputBytes) fail(tooLarge(`The reply from ${place}`, LIMITS.inputBytes));
          else chunks.push(chunk);
        });
        response.on('end', () => {
          clearTimeout(timer);
          resolve({
            url: address,
            status: response.statusCode ?? 0,
            headers: response.headers,
            text: decodeText(Buffer.concat(chunks)),
          });
        });
      });
      request.end(body);
    });
  }
}
