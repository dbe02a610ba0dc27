/** Writing a static discovery site into a folder that stands for the web server's root. */
import { dirname, join } from 'node:path';
import { KeyriteError } from '../../shared/errors';
import { formatJson, isRecord, tryParseJson } from '../../shared/json';
import { LIMITS } from '../../shared/limits';
import { pathSegments, type Publication, siteFiles } from '../../shared/profiles/site';
import { decodeText, quote } from '../../shared/text';
import { type FileLayer, PUBLIC_FILE, PUBLIC_FOLDER } from './file-layer';
import { ensureFolder, readIfPresent, replaceFile } from './safe-write';

type Json = Record<string, unknown>;

/** Whatever else an issuer's discovery document says, such as its endpoints, stays. */
function mergeDiscovery(ours: string, existing: Json | undefined): string {
  const { response_types_supported, subject_types_supported, ...owned } = JSON.parse(ours) as Json;
  return existing
    ? formatJson({ response_types_supported, subject_types_supported, ...existing, ...owned })
    : ours;
}

/** Replaces an earlier JWKS or this issuer's discovery document, and no other file. Returns the paths written. */
export async function writeSite(
  files: FileLayer,
  folder: string,
  publications: Publication[],
  liveDiscovery?: Json,
): Promise<string[]> {
  const writes = new Map<string, string>();
  for (const publication of publications) {
    const [jwks, ...documents] = siteFiles(publication);
    for (const file of [jwks, ...documents]) {
      const path = join(folder, ...pathSegments(file.url));
      const bytes = await readIfPresent(files, path, LIMITS.inputBytes);
      const json = bytes && tryParseJson(decodeText(bytes), quote(path, 400));
      const existing = isRecord(json) ? json : undefined;
      const replaceable =
        file === jwks
          ? Array.isArray(existing?.keys)
          : existing?.jwks_uri && (existing.issuer ?? publication.issuer) === publication.issuer;
      if ((bytes && !replaceable) || writes.has(path)) {
        throw new KeyriteError(
          'output-exists',
          `${quote(path, 400)} is taken by something other than this issuer's own file. Move it, or choose another folder.`,
        );
      }
      writes.set(path, file === jwks ? file.body : mergeDiscovery(file.body, existing ?? liveDiscovery));
    }
  }
  for (const [path, body] of writes) {
    await ensureFolder(files, dirname(path), PUBLIC_FOLDER);
    await replaceFile(files, path, body, PUBLIC_FILE);
  }
  return [...writes.keys()];
}
