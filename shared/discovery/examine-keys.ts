/** What is wrong with the keys that an issuer publishes. */
import type { Jwk } from '../jwk';
import { listed, shown } from '../tokens/compact';
import type { Members } from '../tokens/report';
import { algorithmsFor, holdsSecret, type Listed } from '../tokens/signing-keys';
import { advertisedAlgorithms } from './examine-document';
import type { Findings } from './findings';

export interface ExaminedKey extends Listed {
  /** The kid that the profile's rule gives a usable key. */
  derivedKid: string | undefined;
}

const NIMBUS_LIMIT = 50 * 1024;
const COORDINATE_LENGTHS = new Map<unknown, number>([
  ['P-256', 43],
  ['P-384', 64],
  ['P-521', 88],
]);

function isMisencoded({ crv, x, y, n, e }: Jwk): boolean {
  const length = COORDINATE_LENGTHS.get(crv);
  return [x, y, n, e].some(
    (value) =>
      typeof value === 'string' && (/[^\w-]/.test(value) || value.length !== (length ?? value.length)),
  );
}

function examineKey(found: Findings, { jwk, fault, derivedKid }: ExaminedKey, position: number): void {
  const { profile } = found;
  const key = jwk.kid ? `The key ${shown(jwk.kid)}` : `Key ${position}`;
  if (holdsSecret(jwk)) {
    const message = `${key} is published with its private or secret material, so anyone can sign with it. Revoke and replace it now.`;
    return found.add('error', 'key-private', message, 'all');
  }
  if (fault) {
    if (jwk.use === 'enc')
      return found.add('note', 'key-encryption', `${key} is for encryption, and verifies nothing.`);
    return found.add('error', 'key-unusable', `${key} ${fault}. Correct or remove it.`, 'all');
  }
  if (!jwk.kid)
    found.add(
      'error',
      'kid-missing',
      `${key} has no kid, so no token can name it. Give it one.`,
      'needs-kid',
    );
  else if (profile.hostDerivesKid && jwk.kid !== derivedKid) {
    const message = `${key} would be called ${derivedKid} by ${profile.title}, which derives the kid in its tokens from the key. Check that tokens carry the published kid.`;
    found.add('warning', 'kid-rule', message);
  }
  const [alg = ''] = algorithmsFor(jwk);
  if (jwk.alg === undefined) {
    const severity = profile.publishing === 'registry' ? 'error' : 'note';
    found.add(
      severity,
      'alg-missing',
      `${key} has no alg, so verifiers must guess. Add "alg": "${alg}".`,
      'needs-alg',
    );
  }
  if (!profile.algorithms.some((each) => each === alg)) {
    const message = `${key} is for ${alg}, but ${profile.title} signs with ${profile.algorithms.join(', ')}.`;
    found.add('warning', 'alg-profile', message);
  }
  if (isMisencoded(jwk)) {
    const message = `${key} has a member that is not unpadded base64url of the full length, which strict parsers refuse. Export it again.`;
    found.add('warning', 'key-encoding', message);
  }
}

export function examineKeys(
  found: Findings,
  keys: readonly ExaminedKey[],
  size: number,
  document?: Members,
): void {
  keys.forEach((key, index) => examineKey(found, key, index + 1));
  const usable = keys.filter(({ fault }) => !fault).map(({ jwk }) => jwk);
  if (usable.length === 0)
    found.add(
      'error',
      'keys-none',
      'The JWKS has no usable key, so every token is rejected. Publish one.',
      'all',
    );

  const kids = usable.flatMap(({ kid }) => kid || []);
  for (const kid of new Set(kids.filter((each, index) => kids.indexOf(each) < index))) {
    const message = `The kid ${shown(kid)} is a duplicate: more than one key has it. Give each key its own.`;
    found.add('error', 'kid-duplicate', message, 'needs-unique-kid');
  }
  const advertised = advertisedAlgorithms(document);
  const unlisted = usable.filter(
    (jwk) => advertised && !algorithmsFor(jwk).some((alg) => advertised.includes(alg)),
  );
  if (unlisted.length > 0) {
    const message = `id_token_signing_alg_values_supported lacks the algorithm of ${listed(unlisted.map(({ kid }) => kid))}. Add it.`;
    found.add('error', 'alg-unlisted', message, 'needs-listed-alg');
  }
  for (const alg of new Set(usable.flatMap((jwk) => algorithmsFor(jwk).slice(0, 1)))) {
    const message = `Not every verifier takes ${alg} as it comes. Check those that you rely on.`;
    if (alg !== 'RS256' && (alg !== 'ES256' || found.profile.publishing === 'site'))
      found.add('note', 'alg-support', message, ({ algorithms }) => algorithms && !algorithms.includes(alg));
  }
  if (size > NIMBUS_LIMIT) {
    const message = `The JWKS is ${Math.ceil(size / 1024)} KiB, and some verifiers stop at 50. Retire old keys, or leave out x5c.`;
    found.add('warning', 'jwks-large', message, 'needs-small-jwks');
  }
}
