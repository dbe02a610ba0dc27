import type { ErrorCode } from '../../shared/errors';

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
  'courier-changed': '(--trust-courier, with a challenge)',
  'key-encrypted': '(--key-passphrase-file FILE)',
  'keychain-unavailable': '(--unlock passphrase, or --unlock custodians)',
  'tls-untrusted': '(--ca-file FILE)',
  'not-live': '(--site DIR)',
};

export function flagAdvice(code: ErrorCode): string | undefined {
  return ADVICE[code];
}
