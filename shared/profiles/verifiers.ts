import { DAY, HOUR, MINUTE } from '../time';
import type { ProfileName } from './profile';

/** How a widely used verifier caches keys, from its source or documentation. */
export interface Verifier {
  name: string;
  /** The profiles whose tokens it usually checks. */
  profiles: readonly ProfileName[];
  /** The longest that it may trust a key after removal, in seconds; null if it has no limit. */
  trustsFor: number | null;
  note?: string;
}

const WEB = ['kubernetes', 'oidc'] as const;

export const VERIFIERS: readonly Verifier[] = [
  { name: 'Pelican (lestrrat-go/jwx)', profiles: ['pelican'], trustsFor: 15 * MINUTE },
  { name: 'XRootD (scitokens-cpp)', profiles: ['pelican'], trustsFor: 4 * DAY, note: 'if it cannot refresh' },
  { name: 'Python scitokens', profiles: ['pelican'], trustsFor: 4 * DAY },
  {
    name: 'kube-apiserver',
    profiles: ['kubernetes'],
    trustsFor: null,
    note: 'until restarted with the new files',
  },
  { name: 'coreos/go-oidc', profiles: WEB, trustsFor: null, note: 'until an unknown kid or a restart' },
  { name: 'panva/jose', profiles: WEB, trustsFor: 10 * MINUTE },
  { name: 'PyJWT', profiles: WEB, trustsFor: 5 * MINUTE },
  { name: 'Envoy and Istio', profiles: WEB, trustsFor: 20 * MINUTE },
  { name: 'Nimbus and Spring', profiles: WEB, trustsFor: 5 * MINUTE },
  { name: 'Microsoft.IdentityModel', profiles: WEB, trustsFor: 12 * HOUR },
];
