/** Where a key set is published. */
import * as z from 'zod';
import { KeyriteError } from '../errors';
import { checkCount, LIMITS } from '../limits';
import { quote } from '../text';
import { joinUrl, parseBaseUrl, parseUrl, urlFault } from '../url';
import { PROFILES } from '.';
import type { ProfileName } from './profile';

export const urlSchema = z.string().refine((text) => !urlFault(text), 'Not an https or loopback URL');

export const targetSchema = z.union([
  z.object({
    registry: urlSchema,
    prefixes: z
      .array(z.string().refine((prefix) => !prefixFault(prefix), 'Not a prefix'))
      .min(1)
      .max(LIMITS.prefixes),
  }),
  z.object({ issuer: urlSchema, jwksUri: urlSchema.optional() }),
]);
export type Target = z.infer<typeof targetSchema>;

export const REGISTRY_API = '/api/v1.0/registry';
export const DISCOVERY_PATH = '/.well-known/openid-configuration';

export function prefixFault(prefix: string): string | undefined {
  const segments = prefix.split('/').filter(Boolean);
  if (!prefix.startsWith('/')) return 'does not start with a slash';
  if (segments.length === 0) return 'is the root, which no registry accepts';
  if (segments.some((segment) => segment.startsWith('.'))) return 'has a segment that starts with a dot';
  if (['api', 'view', 'pelican'].includes(segments[0] ?? '')) return 'is reserved by Pelican';
  if (prefix.length > 512 || /[\p{C}\\]/u.test(prefix)) return 'is too long or holds control characters';
  return undefined;
}

/** Spells a prefix as the registry stores it. */
export function parsePrefix(text: string): string {
  const prefix = text.trim();
  const fault = prefixFault(prefix);
  if (fault)
    throw new KeyriteError('invalid-value', `The prefix ${quote(prefix)} ${fault}. Give one like /lab/data.`);
  return `/${prefix.split('/').filter(Boolean).join('/')}`;
}

export function parsePrefixes(texts: string[]): string[] {
  const prefixes = [...new Set(texts.map(parsePrefix))];
  checkCount(prefixes.length, LIMITS.prefixes, 'prefixes in one set');
  return prefixes;
}

export interface TargetInput {
  registry?: string;
  prefixes?: string[];
  issuer?: string;
  jwksUri?: string;
}

export function parseTarget(
  profile: ProfileName,
  { registry, prefixes, issuer, jwksUri }: TargetInput,
): Target {
  if (PROFILES[profile].publishing === 'registry') {
    if (!registry || !prefixes?.length || issuer || jwksUri) {
      throw new KeyriteError(
        'usage',
        `A ${profile} set takes a registry and at least one prefix, and no issuer.`,
      );
    }
    return {
      registry: parseBaseUrl(registry, 'The registry').replace(/(\/api\/v1\.0\/registry)?\/*$/, ''),
      prefixes: parsePrefixes(prefixes),
    };
  }
  if (!issuer || registry || prefixes?.length) {
    throw new KeyriteError('usage', `A ${profile} set takes an issuer, and no registry or prefix.`);
  }
  return {
    issuer: parseBaseUrl(issuer, 'The issuer'),
    ...(jwksUri && { jwksUri: parseUrl(jwksUri, 'The JWKS URL') }),
  };
}

/** The places that each hold a copy of the key set: every prefix, or the one issuer. */
export function locationsOf(target: Target): string[] {
  return 'registry' in target ? target.prefixes : [target.issuer];
}

/** The registry or the issuer. */
export function addressOf(target: Target): string {
  return 'registry' in target ? target.registry : target.issuer;
}

/** The issuer of a namespace's tokens. */
export function namespaceIssuer(registry: string, prefix: string): string {
  return joinUrl(registry, REGISTRY_API + prefix.split('/').map(encodeURIComponent).join('/'));
}
