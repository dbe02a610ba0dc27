/** The discovery documents and JWKS that publish a key set on a web server. */
import { KeyriteError } from '../errors';
import { formatJson } from '../json';
import { algorithmsOf, type Jwk, publicHalf } from '../jwk';
import { quote } from '../text';
import { joinUrl } from '../url';
import type { Profile } from './profile';
import { DISCOVERY_PATH } from './target';

export interface Publication {
  profile: Profile;
  issuer: string;
  /** Defaults to the profile's path below the issuer. */
  jwksUri?: string | undefined;
  keys: readonly Jwk[];
}

export interface SiteFile {
  /** Where verifiers ask for it. */
  url: string;
  contentType: string;
  body: string;
}

/** RFC 8414 puts its well-known path before the issuer's, where OIDC puts its own after. */
function metadataUrl(issuer: string): string {
  const { origin, pathname } = new URL(issuer);
  return `${origin}/.well-known/oauth-authorization-server${pathname.replace(/\/+$/, '')}`;
}

/** The JWKS comes first, so that writing the files in order never advertises keys that are not there. */
export function siteFiles({ profile, issuer, keys, ...given }: Publication): [SiteFile, SiteFile, SiteFile] {
  const jwksUri = given.jwksUri ?? joinUrl(issuer, profile.jwksPath);
  const algorithms = keys.flatMap((jwk) =>
    typeof jwk.alg === 'string' ? jwk.alg : algorithmsOf(jwk).slice(0, 1),
  );
  const discovery = {
    contentType: 'application/json',
    body: formatJson(profile.discoveryDocument(issuer, jwksUri, algorithms)),
  };
  return [
    { url: jwksUri, contentType: profile.jwksContentType, body: formatJson({ keys: keys.map(publicHalf) }) },
    { url: joinUrl(issuer, DISCOVERY_PATH), ...discovery },
    { url: metadataUrl(issuer), ...discovery },
  ];
}

/** The path of a URL as folder and file names below the web server's root. */
export function pathSegments(url: string): string[] {
  const refusal = new KeyriteError(
    'invalid-value',
    `The path of ${quote(url)} cannot be a file's name. Use a URL with a plain path.`,
  );
  let segments: string[];
  try {
    segments = new URL(url).pathname.split('/').filter(Boolean).map(decodeURIComponent);
  } catch {
    throw refusal;
  }
  if (segments.length === 0 || segments.some((segment) => /^\.\.?$|[/\\\p{Cc}]/u.test(segment)))
    throw refusal;
  return segments;
}
