/** Reading the parts of a request that the embedded server acts on, and what of them may be logged. */
import { KeyriteError } from '../errors';
import { quote } from '../text';

const HOST = /^([a-z0-9_.-]{1,253}|\[[0-9a-f:.]{2,45}\])(:\d{1,5})?$/i;

/** The host in a Host header, without its port. Undefined if a URL could not be built on it. */
export function hostnameIn(header: string): string | undefined {
  try {
    return HOST.test(header) ? new URL(`http://${header}`).hostname : undefined;
  } catch {
    return undefined;
  }
}

/** A host name or address as URLs spell it. */
export function parseHost(text: string): string {
  const host = text.trim();
  const hostname = hostnameIn(host) ?? hostnameIn(`[${host}]`);
  if (hostname) return hostname;
  throw new KeyriteError(
    'invalid-value',
    `${quote(host)} is not a host name or an IP address. Give one like issuer.test, with no scheme or path.`,
  );
}

/** The weak comparison of RFC 9110. */
export function matchesEtag(ifNoneMatch: string, etag: string): boolean {
  return ifNoneMatch.split(',').some((tag) => ['*', etag, `W/${etag}`].includes(tag.trim()));
}

/** A client may put a token anywhere, so every run long enough to be part of one is left out. */
export function loggable(text: string): string {
  return text.replace(/[\w.%~+=-]{40,}/g, '…').slice(0, 200);
}
