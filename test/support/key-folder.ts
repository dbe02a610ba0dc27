// An origin's view of its key directory, written apart from Keyrite's own so that it can check it.
import { createPrivateKey } from 'node:crypto';
import { calculateJwkThumbprint } from 'jose';

/** Thumbprints of the keys that an origin would load, the signer first. */
export async function loadedKeys(files, folder, legacy = `${folder}/../issuer.jwk`) {
  const names = (await files.list(folder).catch(() => [])).filter((name) => /\.(pem|jwk)$/.test(name));
  const paths = [...names.map((name) => [name, `${folder}/${name}`]), ['issuer.jwk', legacy]];
  const thumbprints = [];
  for (const [, path] of paths.sort(([one], [other]) =>
    Buffer.compare(Buffer.from(one), Buffer.from(other)),
  )) {
    try {
      const key = createPrivateKey(Buffer.from(await files.read(path, 1 << 20)));
      thumbprints.push(await calculateJwkThumbprint(key.export({ format: 'jwk' })));
    } catch {
      // An origin skips what does not parse.
    }
  }
  return thumbprints;
}
