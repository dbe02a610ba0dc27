import { ALGORITHMS } from '../jwk';
import { DAY, HOUR, MINUTE } from '../time';
import type { Profile, ProfileName } from './profile';

const EC = ['ES256', 'ES384', 'ES512'] as const;
const SKEW = { seconds: 5 * MINUTE, reason: "Verifiers' clocks differ, and most allow up to five minutes." };

const openIdDocument: Profile['discoveryDocument'] = (issuer, jwksUri, algorithms) => ({
  issuer,
  jwks_uri: jwksUri,
  response_types_supported: ['id_token'],
  subject_types_supported: ['public'],
  id_token_signing_alg_values_supported: [...new Set(algorithms)].sort(),
});

const pelican: Profile = {
  name: 'pelican',
  title: 'Pelican',
  publishing: 'registry',
  // An origin loads other keys, but stops updating the registry once one of them is listed first there.
  algorithms: EC,
  kidRule: 'thumbprint',
  hostDerivesKid: true,
  issuerIsText: false,
  hostsVerify: false,
  hostsPublish: true,
  signerWarning: (alg) =>
    alg === 'ES256'
      ? undefined
      : `An origin up to v7.26 labels every token ES256, so verifiers reject what it signs with an ${alg} key. Only P-256 is safe as its signer.`,
  alsoProtects: {
    ended:
      "An origin also encrypts with its issuer keys: database backups and the embedded issuer's master key (from v7.25), Globus refresh tokens, and from v7.27 pstore snapshots and a cache's master key. Restart it while it still holds the old key beside a newer one, and keep the private half for as long as such a backup matters.",
    leaked:
      "Whoever has this key can also open what the origin encrypted with it: database backups and the embedded issuer's master key (from v7.25), Globus refresh tokens, and from v7.27 pstore snapshots and a cache's master key. The session secret derives from its first key. Replace those secrets too.",
  },
  policy: { lead: 2 * DAY, tokenLife: 6 * HOUR, skew: SKEW.seconds, keyLife: 180 * DAY },
  policyReasons: {
    lead: 'The WLCG profile has caches refresh within 6 hours and expire in 2 days, and many never refetch for an unknown kid.',
    tokenLife: 'The WLCG profile limits access tokens to 6 hours.',
    skew: SKEW.reason,
    keyLife: 'The WLCG profile advises 6 months for a key, and at most 12.',
  },
  jwksPath: '/.well-known/issuer.jwks',
  jwksContentType: 'application/json',
  maxAge: 15 * MINUTE,
  discoveryDocument: (_issuer, jwksUri) => ({ jwks_uri: jwksUri }),
};

const kubernetes: Profile = {
  name: 'kubernetes',
  title: 'Kubernetes',
  publishing: 'site',
  algorithms: [...EC, 'RS256'],
  kidRule: 'spki-sha256',
  hostDerivesKid: true,
  issuerIsText: true,
  hostsVerify: true,
  hostsPublish: false,
  policy: { lead: 2 * HOUR, tokenLife: 365 * DAY, skew: SKEW.seconds, keyLife: 365 * DAY },
  policyReasons: {
    lead: 'Keys are served with max-age=3600; the second hour covers hosting delay.',
    tokenLife:
      'Injected pod tokens last a year unless --service-account-extend-token-expiration=false. Legacy tokens never expire.',
    skew: SKEW.reason,
    keyLife: 'One rotation a year keeps no more than four keys published.',
  },
  jwksPath: '/openid/v1/jwks',
  jwksContentType: 'application/jwk-set+json',
  maxAge: HOUR,
  discoveryDocument: openIdDocument,
};

const oidc: Profile = {
  name: 'oidc',
  title: 'OIDC',
  publishing: 'site',
  algorithms: ALGORITHMS,
  kidRule: 'thumbprint',
  hostDerivesKid: false,
  issuerIsText: false,
  hostsVerify: false,
  hostsPublish: false,
  policy: { lead: DAY, tokenLife: DAY, skew: SKEW.seconds, keyLife: 180 * DAY },
  policyReasons: {
    lead: 'Twice the slowest common cache: Microsoft.IdentityModel refreshes every 12 hours.',
    tokenLife: 'Covers usual access and ID tokens. Raise it if yours live longer.',
    skew: SKEW.reason,
    keyLife: 'Twice a year keeps the procedure familiar.',
  },
  jwksPath: '/.well-known/jwks.json',
  jwksContentType: 'application/json',
  maxAge: 5 * MINUTE,
  discoveryDocument: openIdDocument,
};

export const PROFILES: Record<ProfileName, Profile> = { pelican, kubernetes, oidc };
