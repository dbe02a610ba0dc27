import type { ErrorCode, Failure } from '../../shared/errors';

const OVERRIDE = 'To go on all the same, add --force --reason TEXT; the journal keeps the reason.';

/** Messages are shared with the app, so they name no flag. This is how to take their next step on the command line. */
const ADVICE: Partial<Record<ErrorCode, string>> = {
  'activation-gate': 'To pass the gate early: keyrite key activate SET KID --force --reason TEXT.',
  'retirement-gate': OVERRIDE,
  'delivery-gate': OVERRIDE,
  'no-overlap': '(--force --reason TEXT)',
  'clock-doubt': '(keyrite clock --confirm)',
  'vault-behind': '(keyrite set catch-up SET --reason TEXT)',
  'courier-untrusted': '(--trust-courier)',
  'courier-changed': '(--trust-courier, with a challenge or a pouch)',
  'host-untrusted': '(--trust-host NAME)',
  'key-in-doubt': '(keyrite key republish SET KID)',
  'set-in-use': OVERRIDE,
  'card-untrusted': '(--trust-card)',
  'key-encrypted': '(--key-passphrase-file FILE)',
  'keychain-unavailable': '(--unlock passphrase, or --unlock custodians)',
  'tls-untrusted': '(--ca-file FILE)',
  unreadable: '(on the courier: --token-file FILE, --client-cert FILE or --saved-reply FILE)',
  'not-live': '(--site DIR)',
};

export function flagAdvice({ code, details }: Failure): string | undefined {
  if (details?.standing) return details.standing === 'superseded' ? undefined : '(--trust-card)';
  // A refusal that says which machine it is on carries its own advice.
  if (details?.on !== undefined) return undefined;
  if (details?.identityMissing) return '(--identity FILE)';
  if (details?.oldAuthority) return 'If that token is gone for good, add --old-key-lost.';
  return details?.fallBack ? '(keyrite vault repair)' : ADVICE[code];
}
