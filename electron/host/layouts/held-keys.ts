/** Reads a host's key files as its issuer would. Unlike an import it judges no key, so that none is ever dropped. */
import { createPrivateKey, createPublicKey, type KeyObject } from 'node:crypto';
import { attempt } from '../../../shared/attempt';
import { digestOfBytes } from '../../../shared/digest';
import { isRecord, tryParseJson } from '../../../shared/json';
import {
  hasPrivateMembers,
  type Jwk,
  jwksSchema,
  keyMaterial,
  type PrivateJwk,
  privateJwkSchema,
  publicHalf,
  type PublicJwk,
  thumbprintOf,
} from '../../../shared/jwk';
import { LIMITS } from '../../../shared/limits';
import { PROFILES } from '../../../shared/profiles';
import type { ProfileName } from '../../../shared/profiles/profile';
import { decodeText } from '../../../shared/text';
import { derivedKid } from '../../keys/key-pairs';
import type { FileInfo, FileLayer } from '../../storage/file-layer';
import type { HeldKey } from './layout';

export function fromKeyObject(key: KeyObject): HeldKey {
  const isPrivate = key.type === 'private';
  const exported = attempt(() => key.export({ format: 'jwk' }) as Jwk);
  const jwk = exported && keyMaterial(exported);
  const spki = (): Buffer => (isPrivate ? createPublicKey(key) : key).export({ type: 'spki', format: 'der' });
  const thumbprint = jwk ? thumbprintOf(jwk) : digestOfBytes(spki());
  return { thumbprint, jwk, privateJwk: privateJwkSchema.safeParse(exported).data, isPrivate, bare: true };
}

export function fromEntry(entry: Jwk): HeldKey {
  return {
    thumbprint: thumbprintOf(entry),
    jwk: entry.kty === 'oct' ? undefined : publicHalf(entry),
    privateJwk: privateJwkSchema.safeParse(entry).data,
    isPrivate: hasPrivateMembers(entry),
    bare: false,
  };
}

export const isPrivateJwk = (jwk: Jwk): jwk is PrivateJwk => typeof jwk.d === 'string';

/** A key under the kid that the host's own software gives it. */
export function withDerivedKid(profile: ProfileName, jwk: Jwk): PublicJwk {
  return { ...keyMaterial(jwk), kid: attempt(() => derivedKid(PROFILES[profile], jwk)) };
}

export interface Block {
  /** As it stands in the file, with any comment above it. */
  text: string;
  label: string;
  key: HeldKey | undefined;
}

export function blocksIn(text: string): Block[] {
  // The last piece is whatever follows the last block.
  const pieces = text.replace(/\r(?!\n)/g, '\n').split(/(?<=-----END [A-Z0-9 ]{1,40}-----)/);
  return pieces
    .filter((piece) => piece.trim())
    .map((piece) => {
      const label = /-----BEGIN ([A-Z0-9 ]{1,40})-----/.exec(piece)?.[1] ?? '';
      const pem = piece.slice(Math.max(piece.indexOf('-----BEGIN'), 0)).replace(/[ \t]+$|^[ \t]+/gm, '');
      const key = attempt(() =>
        fromKeyObject(
          label.endsWith('PRIVATE KEY')
            ? createPrivateKey({ key: pem, passphrase: '' })
            : createPublicKey(pem),
        ),
      );
      return { text: `${piece.trim()}\n`, label, key };
    });
}

export interface KeyFile {
  path: string;
  info: FileInfo;
  bytes: Uint8Array;
  /** A PEM file's blocks; none for JSON. */
  blocks: Block[];
  /** A JWKS whole, with its members in their order. */
  jwks: { keys: Jwk[] } | undefined;
  keys: HeldKey[];
}

export async function readKeyFile(files: FileLayer, path: string): Promise<KeyFile | undefined> {
  const info = await files.stat(path);
  if (!info) return undefined;
  const bytes = await files.read(path, LIMITS.inputBytes);
  const text = decodeText(bytes);
  const json = text.trimStart().startsWith('{') ? tryParseJson(text, path) : undefined;
  const jwks = jwksSchema.safeParse(json).success ? (json as { keys: Jwk[] }) : undefined;
  const entries = jwks?.keys ?? (isRecord(json) && typeof json.kty === 'string' ? [json as Jwk] : []);
  const blocks = json === undefined ? blocksIn(text) : [];
  // The time of the last change, unlike that of the last write, is not carried over by a copy.
  const keys = [...entries.map(fromEntry), ...blocks.flatMap(({ key }) => key ?? [])].map((key) => ({
    ...key,
    since: info.changedAt,
  }));
  return { path, info, bytes, blocks, jwks, keys };
}

/** Each key once, in order, with all that its files say about it. */
export function distinct(keys: HeldKey[]): HeldKey[] {
  const merged = new Map<string, HeldKey>();
  for (const key of keys) {
    const first = merged.get(key.thumbprint) ?? key;
    const { jwk, bare } = first.bare && !key.bare ? key : first;
    const [privateJwk, isPrivate] = [first.privateJwk ?? key.privateJwk, first.isPrivate || key.isPrivate];
    merged.set(key.thumbprint, { ...first, jwk, bare, privateJwk, isPrivate });
  }
  return [...merged.values()];
}
