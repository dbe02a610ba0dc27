/** Hosts that read fixed file names at start: a kube-apiserver, and any other issuer. */
import { basename, join, resolve } from 'node:path';
import { digestOfBytes } from '../../shared/digest';
import { formatJson } from '../../shared/json';
import { algorithmsOf, type Jwk, nameOf, publicHalf, thumbprintOf } from '../../shared/jwk';
import { LIMITS } from '../../shared/limits';
import { encodeText, plural, quote } from '../../shared/text';
import type { FoundKey } from '../keys/found-key';
import { pkcs8Pem, spkiPem } from '../keys/key-pairs';
import { readKeys } from '../keys/read-keys';
import { PRIVATE_FILE, PUBLIC_FILE } from '../storage/file-layer';
import { readIfPresent, replaceFile, writeNewFile } from '../storage/safe-write';
import { asideName, type Layout, type LayoutRequest, ownerLike } from './layout';

interface Output {
  name: string;
  content: string;
  secret: boolean;
  holds: string;
}

async function keysIn({ files, folder }: LayoutRequest, name: string): Promise<FoundKey[]> {
  const bytes = await readIfPresent(files, join(folder, name), LIMITS.inputBytes);
  try {
    return bytes ? readKeys({ name, bytes }).keys : [];
  } catch {
    // Whatever it holds, the file is kept aside before it is replaced.
    return [];
  }
}

/** An administrator's file is copied aside first, so that its name is never missing. */
async function replacing(
  request: LayoutRequest,
  outputs: Output[],
): Promise<Pick<Layout, 'steps' | 'writes'>> {
  const { files, folder } = request;
  const steps: Layout['steps'] = [];
  for (const { name, content, secret, holds } of outputs) {
    const path = join(folder, name);
    const [info, before] = [await files.stat(path), await readIfPresent(files, path, LIMITS.inputBytes)];
    const owner = request.owner ?? ownerLike(info ?? (await files.stat(folder)));
    if (before && !request.written.includes(digestOfBytes(before))) {
      const aside = await asideName(files, path, 'replaced');
      steps.push({
        change: `Kept the earlier ${name} as ${basename(aside)}`,
        run: () => writeNewFile(files, aside, before, { ...PRIVATE_FILE, owner }),
      });
    }
    // A service that read the old key through its group must be able to read the new one.
    const mode = secret ? PRIVATE_FILE.mode | ((info?.mode ?? 0) & 0o040) : PUBLIC_FILE.mode;
    steps.push({
      change: `Wrote ${name}: ${holds}`,
      run: () => replaceFile(files, path, content, { mode, owner }),
    });
  }
  return { steps, writes: outputs.map(({ content }) => digestOfBytes(encodeText(content))) };
}

/** The file names are kubeadm's. The verification file goes first, so that it always covers the signer. */
export async function kubernetesLayout(request: LayoutRequest): Promise<Layout> {
  const { keys, verifyOnly, withdrawn, issuer } = request.delivery;
  const published: Jwk[] = [
    ...keys,
    ...verifyOnly.filter((jwk) => ['EC', 'RSA'].includes(jwk.kty) && algorithmsOf(jwk).length > 0),
  ];
  const known = [...published.map(thumbprintOf), ...withdrawn];
  const [current] = await keysIn(request, 'sa.key');
  const trustedHere = new Map(
    [...(await keysIn(request, 'sa.pub')), ...(current ? [current] : [])].map((key) => [
      key.thumbprint,
      key.publicJwk,
    ]),
  );
  const strays = [...trustedHere].filter(([thumbprint]) => !known.includes(thumbprint)).map(([, jwk]) => jwk);
  const trusted = [...published, ...strays];
  const [keyFile, publicFile] = ['sa.key', 'sa.pub'].map((name) => resolve(request.folder, name));
  return {
    signer: current?.thumbprint ?? null,
    ...(await replacing(request, [
      {
        name: 'sa.pub',
        content: trusted.map(spkiPem).join(''),
        secret: false,
        holds: plural(trusted.length, 'verification key'),
      },
      { name: 'sa.key', content: pkcs8Pem(keys[0]), secret: true, holds: `${nameOf(keys[0])}, which signs` },
    ])),
    notes: [
      ...strays.map(
        (jwk) =>
          `This host already trusted ${thumbprintOf(jwk)}, which the vault does not know. It stays in sa.pub.`,
      ),
      `kube-apiserver flags: --service-account-issuer=${issuer} --service-account-key-file=${publicFile} --service-account-signing-key-file=${keyFile}`,
      `kube-controller-manager flag: --service-account-private-key-file=${keyFile}`,
      'Both read these files only at start. Restart each kube-apiserver in turn, then the controller managers, and only then carry the receipt back.',
    ],
  };
}

export async function issuerLayout(request: LayoutRequest): Promise<Layout> {
  const { keys, verifyOnly } = request.delivery;
  const [signer] = keys;
  const published = [...keys, ...verifyOnly].map(publicHalf);
  return {
    signer: (await keysIn(request, 'signing-key.pem'))[0]?.thumbprint ?? null,
    ...(await replacing(request, [
      {
        name: 'jwks.json',
        content: formatJson({ keys: published }),
        secret: false,
        holds: plural(published.length, 'public key'),
      },
      {
        name: 'signing-key.jwk.json',
        content: formatJson(signer),
        secret: true,
        holds: 'the signing key as a JWK, with its kid',
      },
      {
        name: 'signing-key.pem',
        content: pkcs8Pem(signer),
        secret: true,
        holds: 'the signing key as PKCS#8',
      },
      { name: 'signing-key.kid', content: `${nameOf(signer)}\n`, secret: false, holds: 'its kid' },
    ])),
    notes: [
      `Have the issuer sign with this key, as kid ${quote(nameOf(signer))} and alg ${String(signer.alg)}. Reload it before you carry the receipt back.`,
    ],
  };
}
