/** Reading what a registry or a web server answered. */
import type * as z from 'zod';
import { KeyriteError } from '../../shared/errors';
import { isRecord, parseJson, tryParseJson } from '../../shared/json';
import { quote } from '../../shared/text';
import { LONGEST_DURATION } from '../../shared/time';
import type { Reply } from './http';

/** The status, with the server's own words where it gave any. */
export function describeReply({ status, text }: Reply): string {
  const json = tryParseJson(text, 'The reply');
  const said = isRecord(json)
    ? (json.msg ?? json.message ?? json.error)
    : text.trim().startsWith('<')
      ? ''
      : text.trim();
  return typeof said === 'string' && said ? `HTTP ${status}, ${quote(said, 400)}` : `HTTP ${status}`;
}

export function unexpectedReply(reply: Reply): KeyriteError {
  const passing = reply.status >= 500 || reply.status === 429 || reply.status === 407;
  return new KeyriteError(
    passing ? 'server-error' : 'bad-reply',
    `${quote(reply.url)} answered ${describeReply(reply)}. ${passing ? 'Try again later, or tell its administrator.' : 'Check the address.'}`,
  );
}

/** The JSON body of a 200 reply. */
export function bodyOf<T>(schema: z.ZodType<T>, reply: Reply): T {
  if (reply.status !== 200) throw unexpectedReply(reply);
  const advice = 'Check the address, and that no sign-in page or proxy is in the way.';
  return parseJson(schema, reply.text, {
    what: `The reply from ${quote(reply.url)}`,
    code: 'bad-reply',
    advice,
  });
}

/** The longest that Cache-Control lets a cache keep the reply, in seconds. */
export function maxAgeOf({ headers }: Reply): number | undefined {
  const ages = [...(headers['cache-control'] ?? '').matchAll(/(?:max-age|s-maxage)="?(\d+)/gi)].map((match) =>
    Number(match[1]),
  );
  return ages.length > 0 ? Math.min(Math.max(...ages), LONGEST_DURATION) : undefined;
}
