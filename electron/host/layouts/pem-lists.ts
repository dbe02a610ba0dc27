/** The PEM files of a kube-apiserver, which signs with a file's first private key and verifies with all of its keys. */
import { attempt } from '../../../shared/attempt';
import {
  algorithmsOf,
  type Jwk,
  nameOf,
  type PrivateJwk,
  type PublicJwk,
  thumbprintOf,
} from '../../../shared/jwk';
import { pkcs8Pem, privateKeyObject, spkiPem } from '../../keys/key-pairs';
import { type Block, blocksIn, distinct, isPrivateJwk, type KeyFile, withDerivedKid } from './held-keys';
import type { HeldKey, Wanted } from './layout';

/** It passes over PKCS#1 public keys, so one in that form is kept but counts for nothing. */
const counts = ({ label, key }: Block): boolean => key !== undefined && label !== 'RSA PUBLIC KEY';

/** It signs with an EC key in PKCS#8, but verifies with one only in SEC 1 or as a public key. */
const verifies = ({ label, key }: Block): boolean => label !== 'PRIVATE KEY' || key?.jwk?.kty !== 'EC';

const privatePem = (jwk: PrivateJwk): string =>
  jwk.kty === 'EC' ? privateKeyObject(jwk).export({ type: 'sec1', format: 'pem' }).toString() : pkcs8Pem(jwk);

export function keysOf(...lists: (KeyFile | undefined)[]): HeldKey[] {
  const keys = lists.flatMap((file) =>
    (file?.blocks ?? [])
      .filter(counts)
      .flatMap(({ key }) => (key ? { ...key, since: file?.info.changedAt } : [])),
  );
  return distinct(keys).map((key) => ({ ...key, jwk: key.jwk && withDerivedKid('kubernetes', key.jwk) }));
}

export const signerIn = (file: KeyFile | undefined): HeldKey | undefined =>
  file?.keys.find(({ isPrivate }) => isPrivate);

const loads = (jwk: Jwk): boolean =>
  ['EC', 'RSA'].includes(jwk.kty) &&
  algorithmsOf(jwk).length > 0 &&
  attempt(() => spkiPem(jwk)) !== undefined;

/**
 * The wanted keys in order, then whatever else the file had. A block that is there stays as it is written.
 * `secrets` names the keys that go in with their private half.
 */
export function listOf(blocks: Block[], keys: Jwk[], secrets: string[], { withdrawn }: Wanted): Block[] {
  const rest = new Set(blocks.filter(({ key }) => !key || !withdrawn.includes(key.thumbprint)));
  const listed = new Map<string, Block[]>();
  for (const jwk of keys.filter(loads)) {
    const thumbprint = thumbprintOf(jwk);
    if (listed.has(thumbprint)) continue;
    const present = [...rest].filter((block) => counts(block) && block.key?.thumbprint === thumbprint);
    for (const block of present) rest.delete(block);
    if (secrets.includes(thumbprint) && isPrivateJwk(jwk) && !present.some(({ key }) => key?.isPrivate)) {
      listed.set(thumbprint, [
        ...blocksIn(privatePem(jwk)),
        ...present.filter(({ label }) => label !== 'PUBLIC KEY'),
      ]);
    } else {
      listed.set(thumbprint, present.some(verifies) ? present : [...present, ...blocksIn(spkiPem(jwk))]);
    }
  }
  return [...[...listed.values()].flat(), ...rest];
}

export const textOf = (blocks: Block[]): string => blocks.map(({ text }) => text).join('');

export function entriesOf(blocks: Block[]): PublicJwk[] {
  const keys = distinct(blocks.filter(counts).flatMap(({ key }) => key ?? []));
  return keys.flatMap(({ jwk }) => (jwk ? withDerivedKid('kubernetes', jwk) : []));
}

export const kidOf = (jwk: Jwk): string => nameOf(withDerivedKid('kubernetes', jwk));
