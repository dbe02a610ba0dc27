import { KeyriteError } from './errors';
import { quote } from './text';

export function isLoopback(hostname: string): boolean {
  return /^(localhost|\[::1\]|::1|127(\.\d{1,3}){3})$/i.test(hostname);
}

/** Why `text` is not an address that Keyrite will use, if it is not. */
export function urlFault(text: string): string | undefined {
  if (!/^https?:\/\/[^\s/\\][^\s\\]*$/i.test(text) || /[\p{Cc}\p{Cf}]/u.test(text))
    return 'is not an https URL';
  let url: URL;
  try {
    url = new URL(text);
  } catch {
    return 'is not an https URL';
  }
  if (url.username || url.password) return 'holds a user name or password';
  if (url.protocol === 'http:' && !isLoopback(url.hostname)) return 'uses http, which is for loopback only';
  return undefined;
}

/** Checks a URL and returns it as written: an issuer is an exact string, which `new URL()` would alter. */
export function parseUrl(text: string, what: string): string {
  const url = text.trim();
  const fault = urlFault(url);
  if (fault) {
    const shown = url.replace(/\/\/[^/]*@/, '//…@');
    throw new KeyriteError(
      'invalid-value',
      `${what} ${quote(shown)} ${fault}. Give one like https://host.example.`,
    );
  }
  return url;
}

/** A URL that others are built on, so it has no query or fragment. */
export function parseBaseUrl(text: string, what: string): string {
  const url = parseUrl(text, what);
  if (/[?#]/.test(url)) {
    throw new KeyriteError(
      'invalid-value',
      `${what} ${quote(url)} has a query or fragment. Leave that part out.`,
    );
  }
  return url;
}

/** Appends an absolute path to a base that may end in a slash. */
export function joinUrl(base: string, path: string): string {
  return `${base.replace(/\/+$/, '')}${path}`;
}
