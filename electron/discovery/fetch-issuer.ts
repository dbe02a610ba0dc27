/** Fetching an issuer's discovery document and keys, from addresses that the user gave and never from a token's. */
import { KeyriteError } from '../../shared/errors';
import { isRecord } from '../../shared/json';
import { PROFILES } from '../../shared/profiles';
import { siteFiles } from '../../shared/profiles/site';
import { quote } from '../../shared/text';
import type { Members } from '../../shared/tokens/report';
import { parseUrl } from '../../shared/url';
import type { HttpClient, Reply } from '../network/http';
import { unexpectedReply } from '../network/replies';
import { entriesOf, jsonIn } from './jwks';

export interface Fetched<T> {
  /** As asked for, before any redirect. */
  url: string;
  reply: Reply;
  content: T;
}

/** An address may be a document's own, or an issuer's, which has one at OIDC's path or at RFC 8414's. */
function documentUrls(address: string): string[] {
  if (/\/\.well-known\/|\.json$|[?#]/.test(address)) return [address];
  const [, ...documents] = siteFiles({ profile: PROFILES.oidc, issuer: address, keys: [] });
  return [...documents.map(({ url }) => url), address];
}

const notJson = (url: string, kind: string): KeyriteError =>
  new KeyriteError(
    'bad-reply',
    `The reply from ${quote(url)} is not ${kind}. Check the address, and that no sign-in page or proxy is in the way.`,
  );

/** The first JSON object found. If there is none, the refusal is about the usual address. */
export async function fetchDocument(http: HttpClient, address: string): Promise<Fetched<Members>> {
  const refusals: KeyriteError[] = [];
  for (const url of documentUrls(parseUrl(address, 'The address'))) {
    const reply = await http.get(url);
    const content = reply.status === 200 ? jsonIn(reply.text, `The reply from ${quote(url)}`) : undefined;
    if (isRecord(content)) return { url, reply, content };
    refusals.push(reply.status === 200 ? notJson(url, 'a JSON discovery document') : unexpectedReply(reply));
    if (reply.status >= 500) break;
  }
  throw refusals[0] ?? notJson(address, 'a JSON discovery document');
}

export async function fetchKeys(http: HttpClient, url: string): Promise<Fetched<unknown[]>> {
  const reply = await http.get(url);
  if (reply.status === 403) {
    throw new KeyriteError(
      'bad-reply',
      `${quote(url)} answered HTTP 403. Make the keys public; a Pelican registry serves them only once its administrator has approved the namespace.`,
    );
  }
  if (reply.status !== 200) throw unexpectedReply(reply);
  const content = entriesOf(jsonIn(reply.text, `The reply from ${quote(url)}`), quote(url));
  if (!content) throw notJson(url, 'a JWKS, a JSON object with a "keys" list');
  return { url, reply, content };
}
