/** Finding a token in text, and reading its header and claims without trusting them. */
import { base64url } from 'jose';
import { KeyriteError } from '../errors';
import { isRecord, tryParseJson } from '../json';
import { quote } from '../text';
import type { Members } from './report';

export const LONGEST_TOKEN = 256 * 1024;

export interface Token {
  compact: string;
  header: Members;
  claims: Members;
}

const COMPACT = /^[\w-]+\.[\w-]+\.[\w-]*$/;
const utf8 = new TextDecoder('utf-8', { fatal: true });

/** Takes off what headers, shells and mail put around a token. A token has no space, so wrapping can go too. */
export function tokenIn(text: string): string {
  if (COMPACT.test(text)) return text;
  return text
    .replace(/\p{Cf}/gu, '')
    .trim()
    .replace(/^["'“‘`](.*)["'”’`]$/s, '$1')
    .replace(/^(authorization:\s*)?bearer(\s|%20|\+)/i, '')
    .replace(/\s+/g, '');
}

const malformed = (cause: string): KeyriteError => new KeyriteError('malformed', cause);

function decodePart(part: string, what: string): Members {
  let text = '';
  try {
    text = utf8.decode(base64url.decode(part));
  } catch {
    // Refused below, like any other part that is not an object.
  }
  const value = tryParseJson(text, `The token's ${what}`);
  if (isRecord(value)) return value;
  throw malformed(`The token's ${what} is not a JSON object in base64url. Copy the whole token again.`);
}

/** A refusal never quotes the text: it may be a secret given by mistake. */
export function readToken(text: string): Token {
  if (text.length > LONGEST_TOKEN) {
    throw new KeyriteError(
      'limit-exceeded',
      `The token is longer than the limit of ${LONGEST_TOKEN / 1024} KiB. Check that it is the right file.`,
    );
  }
  const compact = tokenIn(text);
  if (!compact) throw malformed('There is no token: the text is empty. Copy the token again.');
  const parts = compact.split('.');
  if (!COMPACT.test(compact)) {
    throw malformed(
      parts.length === 5
        ? 'This has five parts: it is an encrypted token (JWE), or two tokens. Give one signed JWT.'
        : 'This is not a JWT, which is three base64url parts joined by dots. Give one whole token and nothing else.',
    );
  }
  const [header = '', claims = ''] = parts;
  return { compact, header: decodePart(header, 'header'), claims: decodePart(claims, 'payload') };
}

/** A member of any type, made fit to stand in a message. */
export function shown(value: unknown): string {
  if (value === undefined) return 'absent';
  return quote(typeof value === 'string' ? value : JSON.stringify(value));
}

/** The first few of a list that came from outside. */
export function listed(values: readonly unknown[]): string {
  const more = values.length > 8 ? ` and ${values.length - 8} more` : '';
  return values.slice(0, 8).map(shown).join(', ') + more || 'none';
}
