import { DAY, HOUR, MINUTE } from '../time';
import type { ProfileName } from './profile';

/** What a verifier is known to trip on. */
export type Quirk =
  | 'needs-issuer'
  | 'needs-https'
  | 'needs-kid'
  | 'needs-alg'
  | 'needs-unique-kid'
  | 'needs-listed-alg'
  | 'needs-small-jwks'
  | 'never-refetches';

/** How a widely used verifier caches keys and what it trips on, from its source or documentation. */
export interface Verifier {
  name: string;
  /** The profiles whose tokens it usually checks. */
  profiles: readonly ProfileName[];
  /** The longest that it may trust a key after removal, in seconds; null if it has no limit. */
  trustsFor: number | null;
  note?: string;
  quirks?: readonly Quirk[];
  /** The only algorithms that it takes unless configured, if it is that narrow. */
  algorithms?: readonly string[];
}

const WEB = ['kubernetes', 'oidc'] as const;

export const VERIFIERS: readonly Verifier[] = [
  {
    name: 'Pelican (lestrrat-go/jwx)',
    profiles: ['pelican'],
    trustsFor: 15 * MINUTE,
    quirks: ['needs-kid', 'needs-alg', 'never-refetches'],
  },
  {
    name: 'XRootD (scitokens-cpp)',
    profiles: ['pelican'],
    trustsFor: 4 * DAY,
    note: 'if it cannot refresh',
    quirks: ['needs-https', 'never-refetches'],
    algorithms: ['RS256', 'ES256'],
  },
  { name: 'Python scitokens', profiles: ['pelican'], trustsFor: 4 * DAY },
  {
    name: 'kube-apiserver',
    profiles: ['kubernetes'],
    trustsFor: null,
    note: 'until restarted with the new files',
  },
  {
    name: 'coreos/go-oidc',
    profiles: WEB,
    trustsFor: null,
    note: 'until an unknown kid or a restart',
    quirks: ['needs-issuer', 'needs-listed-alg'],
  },
  { name: 'panva/jose', profiles: WEB, trustsFor: 10 * MINUTE, quirks: ['needs-kid', 'needs-unique-kid'] },
  { name: 'PyJWT', profiles: WEB, trustsFor: 5 * MINUTE, quirks: ['needs-kid'] },
  { name: 'Envoy and Istio', profiles: WEB, trustsFor: 20 * MINUTE, quirks: ['never-refetches'] },
  {
    name: 'Nimbus and Spring',
    profiles: WEB,
    trustsFor: 5 * MINUTE,
    quirks: ['needs-issuer', 'needs-small-jwks'],
    algorithms: ['RS256'],
  },
  { name: 'Microsoft.IdentityModel', profiles: WEB, trustsFor: 12 * HOUR, quirks: ['needs-https'] },
];

/** The names of a profile's usual verifiers, or of those among them that `trips` picks. */
export function verifiersOf(
  profile: ProfileName,
  trips: (verifier: Verifier) => unknown = () => true,
): string[] {
  return VERIFIERS.filter((each) => each.profiles.includes(profile) && trips(each)).map(({ name }) => name);
}
