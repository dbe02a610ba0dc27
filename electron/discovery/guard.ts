/** The test route that a policy guards. */
import type { IncomingHttpHeaders } from 'node:http';
import { parse as parseCookies } from 'cookie';
import type { Layout } from '../../shared/discovery/layout';
import { toFailure } from '../../shared/errors';
import type { TokenPolicy } from '../../shared/tokens/policy';
import { failedChecks, rejection, TOKEN_SOURCES, type TokenSource } from '../../shared/tokens/report';
import { splitScopes } from '../../shared/tokens/scopes';
import { HttpClient, type HttpOptions } from '../network/http';
import { givenKeys, KeyCache } from './key-cache';
import { type Trusted, verifyToken } from './verifier';

export const GUARDED_PATH = '/protected';

export interface Ruling {
  status: number;
  body: unknown;
  /** For the log: it holds nothing from the token. */
  note: string;
  /** The WWW-Authenticate header. */
  challenge?: string;
}

function tokensIn(
  headers: IncomingHttpHeaders,
  query: URLSearchParams,
): Record<TokenSource, string | undefined> {
  return {
    header: /^bearer\s+(.+)/i.exec(headers.authorization ?? '')?.[1],
    authz: query.get('authz') ?? undefined,
    cookie: parseCookies(headers.cookie ?? '').login,
  };
}

export class Guard {
  private readonly remote: Trusted[];
  private readonly trusted = new WeakMap<Layout, Trusted[]>();

  constructor(
    private readonly policy: TokenPolicy,
    http: HttpOptions,
  ) {
    const client = new HttpClient(http);
    this.remote = policy.issuers.map((rule) => ({
      ...rule,
      rule,
      keys: new KeyCache(client, rule.issuer, rule.discovery),
    }));
  }

  /** An issuer that this server stands in for is checked against the served keys, with no request. */
  private trustedIn(layout: Layout): Trusted[] {
    const trusted =
      this.trusted.get(layout) ??
      this.remote.map((each) => {
        const served = layout.issuers.find(({ issuer }) => issuer === each.issuer);
        return served && !each.rule?.discovery
          ? { ...each, keys: givenKeys(served.keys, 'this server') }
          : each;
      });
    this.trusted.set(layout, trusted);
    return trusted;
  }

  /** The first token present decides, so a bad one cannot hide behind a good one. */
  async rule(
    headers: IncomingHttpHeaders,
    query: URLSearchParams,
    layout: Layout,
    now: number,
  ): Promise<Ruling> {
    const tokens = tokensIn(headers, query);
    const source = TOKEN_SOURCES.find((each) => tokens[each]);
    if (!source) {
      const message =
        'There is no token. Send one as "Authorization: Bearer", the authz parameter or the login cookie.';
      return {
        status: 401,
        body: { error: { code: 'token-rejected', message } },
        note: 'no token',
        challenge: 'Bearer',
      };
    }
    const scopes = [...this.policy.require, ...query.getAll('scope').flatMap(splitScopes)];
    try {
      const report = await verifyToken(tokens[source] ?? '', this.trustedIn(layout), { now, scopes, source });
      if (report.valid) return { status: 200, body: report, note: `accepted by ${source}` };
      const failed = failedChecks(report).map(({ name }) => name);
      const genuine = failed.every((name) => name === 'scope' || name === 'policy');
      return {
        status: genuine ? 403 : 401,
        body: { error: toFailure(rejection(report)) },
        note: `failed: ${failed.join(', ')}`,
        challenge: `Bearer error="${genuine ? 'insufficient_scope' : 'invalid_token'}"`,
      };
    } catch (error) {
      const failure = toFailure(error);
      return { status: 503, body: { error: failure }, note: `no verdict: ${failure.code}` };
    }
  }
}
