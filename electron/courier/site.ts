/** Reading what an issuer's web server publishes. */
import { isRecord, tryParseJson } from '../../shared/json';
import type { Sighting } from '../../shared/keyset/model';
import type { Profile } from '../../shared/profiles/profile';
import { DISCOVERY_PATH } from '../../shared/profiles/target';
import { joinUrl, parseUrl } from '../../shared/url';
import type { HttpClient } from '../network/http';
import { bodyOf, maxAgeOf } from '../network/replies';
import { discoverySchema, servedKeys } from './live-keys';

/** Buckets answer 403 for a missing object when listing is not allowed. */
const isMissing = ({ status, text }: { status: number; text: string }): boolean =>
  status === 404 || status === 410 || (status === 403 && text.includes('<Code>AccessDenied</Code>'));

/** An issuer that already runs may keep its keys anywhere, and taking them for absent would skip a wait. */
export async function findJwksUri(http: HttpClient, issuer: string, profile: Profile): Promise<string> {
  const reply = await http.get(joinUrl(issuer, DISCOVERY_PATH));
  if (isMissing(reply)) return joinUrl(issuer, profile.jwksPath);
  return parseUrl(bodyOf(discoverySchema, reply).jwks_uri, "The discovery document's jwks_uri");
}

/** The issuer's discovery document, if it serves one. */
export async function liveDiscovery(
  http: HttpClient,
  issuer: string,
): Promise<Record<string, unknown> | undefined> {
  const reply = await http.get(joinUrl(issuer, DISCOVERY_PATH)).catch(() => undefined);
  const json = reply?.status === 200 ? tryParseJson(reply.text, 'The discovery document') : undefined;
  return isRecord(json) && json.issuer === issuer ? json : undefined;
}

export async function readSite(http: HttpClient, issuer: string, jwksUri: string): Promise<Sighting> {
  const reply = await http.get(jwksUri);
  if (isMissing(reply)) return { location: issuer, status: 'absent', keys: [] };
  return { location: issuer, status: 'live', keys: servedKeys(reply), maxAge: maxAgeOf(reply) };
}
