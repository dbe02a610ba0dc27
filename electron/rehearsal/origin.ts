/** A stand-in for a Pelican origin: a key directory, and tokens signed with its lowest file. */
import { join } from 'node:path';
import { SignJWT } from 'jose';
import { keyMaterial, type PrivateJwk, type PublicJwk, publicHalf, thumbprintOf } from '../../shared/jwk';
import { LIMITS } from '../../shared/limits';
import { generateKey, pkcs8Pem } from '../keys/key-pairs';
import { compareNames, hasKeyExtension, originKeyIn } from '../keys/origin-directory';
import { type FileLayer, PRIVATE_FILE, PRIVATE_FOLDER } from '../storage/file-layer';
import { ensureFolder, writeNewFile } from '../storage/safe-write';
import type { EmbeddedRegistry } from './registry';

export const PRACTICE_PREFIXES = ['/rehearsal/data', '/rehearsal/scratch'];

const published = (jwk: PrivateJwk): PublicJwk =>
  publicHalf({ ...keyMaterial(jwk), kid: thumbprintOf(jwk), alg: 'ES256' });

export class PracticeOrigin {
  constructor(
    private readonly files: FileLayer,
    readonly folder: string,
  ) {}

  /** Makes the key that an origin makes for itself, and registers it. */
  async firstStart(registry: EmbeddedRegistry): Promise<void> {
    await ensureFolder(this.files, this.folder, PRIVATE_FOLDER);
    await writeNewFile(
      this.files,
      join(this.folder, 'pelican_generated_rehearsal.pem'),
      pkcs8Pem(await generateKey('ES256')),
      PRIVATE_FILE,
    );
    await this.restart(registry);
  }

  /** At start, an origin overwrites the registry's set with its own keys. */
  async restart(registry: EmbeddedRegistry): Promise<void> {
    const keys = (await this.keys()).map(published);
    for (const prefix of PRACTICE_PREFIXES) registry.namespaces.set(prefix, { keys, approved: true });
  }

  /** The signer comes first. */
  async keys(): Promise<PrivateJwk[]> {
    const names = (await this.files.list(this.folder)).filter(hasKeyExtension).sort(compareNames);
    const contents = await Promise.all(
      names.map((name) => this.files.read(join(this.folder, name), LIMITS.inputBytes)),
    );
    return contents.flatMap((bytes) => originKeyIn(bytes)?.key?.privateJwk ?? []);
  }

  async issueToken(issuer: string, expiresAt: Date): Promise<string | undefined> {
    const [signer] = await this.keys();
    const claims = new SignJWT({ scope: 'storage.read:/' }).setIssuer(issuer).setExpirationTime(expiresAt);
    return (
      signer && claims.setProtectedHeader({ alg: 'ES256', kid: thumbprintOf(signer) }).sign({ ...signer })
    );
  }
}
