/**
 * A Pelican origin's IssuerKeysDirectory. The origin watches it and signs with the lowest file name, so after every
 * step that name must hold the old signer or the new one: the signer changes by one rename, and other keys sort after it.
 */
import { basename, dirname, join, resolve } from 'node:path';
import { KeyriteError } from '../../shared/errors';
import { type PrivateJwk, thumbprintOf } from '../../shared/jwk';
import { LIMITS } from '../../shared/limits';
import { quote } from '../../shared/text';
import { pkcs8Pem } from '../keys/key-pairs';
import { compareNames, hasKeyExtension, originKeyIn } from '../keys/origin-directory';
import type { FileInfo } from '../storage/file-layer';
import { replaceFile } from '../storage/safe-write';
import { asideName, type Layout, type LayoutRequest, ownerLike } from './layout';

const OURS = /keyrite-(signer|\d{3}-[0-9a-f]{12})\.pem$/;
const repeats = (character: string): string[] =>
  [1, 2, 3, 4, 5, 6, 7, 8].map((count) => character.repeat(count));
const LOW_STARTS = ['00-', '0-', ...repeats('!'), ...repeats(' ')];
const HIGH_STARTS = ['zz-', ...repeats('~'), '\uffee'];

interface KeyFile {
  name: string;
  path: string;
  info: FileInfo;
  ours: boolean;
  /** Whether the origin loads it, and which key that is if Keyrite can tell. */
  loads: boolean;
  thumbprint: string | undefined;
  jwk: PrivateJwk | undefined;
}

/** Every file that counts, lowest name first. The legacy IssuerKey counts as if it were in the folder. */
async function readDirectory({ files, folder, legacyKey }: LayoutRequest): Promise<KeyFile[]> {
  const names = (await files.list(folder)).filter(hasKeyExtension);
  const legacy = resolve(legacyKey ?? join(dirname(resolve(folder)), 'issuer.jwk'));
  if (legacyKey !== undefined) await files.read(legacy, LIMITS.inputBytes);
  const found: KeyFile[] = [];
  for (const path of new Set([...names.map((name) => resolve(folder, name)), legacy])) {
    const info = await files.stat(path);
    if (info?.kind !== 'file') continue;
    const loaded = originKeyIn(await files.read(path, LIMITS.inputBytes));
    const { thumbprint, privateJwk: jwk } = loaded?.key ?? {};
    found.push({
      name: basename(path),
      path,
      info,
      ours: OURS.test(path) && jwk !== undefined,
      loads: loaded !== undefined,
      thumbprint,
      jwk,
    });
  }
  return found.sort((one, other) => compareNames(one.name, other.name));
}

function nameThatSorts(starts: string[], rest: string, fits: (name: string) => boolean): string {
  const name = starts.map((start) => start + rest).find(fits);
  if (name) return name;
  throw new KeyriteError(
    'invalid-value',
    'A key file here has a name that no other can be sorted around. Give it a plain name, then install again.',
  );
}

export async function originLayout(request: LayoutRequest): Promise<Layout> {
  const { files, folder, delivery } = request;
  const present = await readDirectory(request);
  const loaded = present.filter(({ loads }) => loads);
  const [current] = loaded;
  const [signer, ...others] = delivery.keys;
  const isWithdrawn = ({ thumbprint }: KeyFile): boolean =>
    thumbprint !== undefined && delivery.withdrawn.includes(thumbprint);
  const notes: string[] = [];

  if (current && loaded.every(isWithdrawn)) {
    const danger =
      "No key that the origin holds now would stay. It could not update the registry itself, nor open its database's master key, which is wrapped under those keys.";
    if (!request.force) {
      throw new KeyriteError(
        'no-overlap',
        `${danger} First install a delivery that still has one of them and restart the origin; in an emergency, force this one with a reason.`,
      );
    }
    notes.push(`Forced. ${danger}`);
  }

  const theirs = present.filter(({ ours }) => !ours);
  const signsAlready = current && !current.ours && current.thumbprint === thumbprintOf(signer);
  const signerName = signsAlready
    ? current.name
    : nameThatSorts(LOW_STARTS, 'keyrite-signer.pem', (name) =>
        theirs.every((file) => compareNames(name, file.name) < 0),
      );

  // A key of ours that this delivery does not mention (the vault was restored, say) is kept: it may be live.
  const delivered = delivery.keys.map(thumbprintOf);
  const strays = present.filter(
    (file) => file.ours && !isWithdrawn(file) && !delivered.includes(file.thumbprint ?? ''),
  );
  const wanted = new Map<string, PrivateJwk>();
  for (const jwk of [...others, ...strays.flatMap((file) => file.jwk ?? [])]) {
    const thumbprint = thumbprintOf(jwk);
    if (
      theirs.some((file) => file.thumbprint === thumbprint) ||
      [...wanted.values()].some((each) => thumbprintOf(each) === thumbprint)
    )
      continue;
    const rest = `keyrite-${String(wanted.size + 1).padStart(3, '0')}-${Buffer.from(thumbprint, 'base64url').toString('hex', 0, 6)}.pem`;
    const floor = [signerName, current?.name ?? ''];
    wanted.set(
      nameThatSorts(HIGH_STARTS, rest, (name) => floor.every((low) => compareNames(name, low) > 0)),
      jwk,
    );
  }

  const access = {
    mode: 0o640,
    owner: request.owner ?? ownerLike(current?.info ?? (await files.stat(folder))),
  };
  const write = (name: string, jwk: PrivateJwk, role: string): Layout['steps'] =>
    present.some(
      (file) => file.name === name && file.thumbprint === thumbprintOf(jwk) && !(file.ours && request.owner),
    )
      ? []
      : [
          {
            change: `Wrote ${name}: ${thumbprintOf(jwk)}${role}`,
            run: () => replaceFile(files, join(folder, name), pkcs8Pem(jwk), access),
          },
        ];
  const signerStep = write(signerName, signer, ', which signs');
  const otherSteps = [...wanted].flatMap(([name, jwk]) => write(name, jwk, ''));
  // The old signer gets its own file before its place is taken. In an empty folder, the first file signs.
  const steps = current ? [...otherSteps, ...signerStep] : [...signerStep, ...otherSteps];

  // Highest name first, so that a removal never hands the lowest name to another leftover.
  for (const file of [...present].reverse()) {
    const synced = async (operation: Promise<void>): Promise<void> =>
      operation.then(() => files.sync(dirname(file.path)));
    if (file.ours && file.name !== signerName && !wanted.has(file.name)) {
      steps.push({ change: `Removed ${file.name}`, run: () => synced(files.remove(file.path)) });
    } else if (!file.ours && isWithdrawn(file)) {
      const aside = await asideName(files, file.path, 'retired');
      const change = `Moved ${quote(file.path, 400)} aside to ${quote(basename(aside), 400)}: its key is retired or revoked`;
      steps.push({ change, run: () => synced(files.rename(file.path, aside)) });
    } else if (file.loads && !isWithdrawn(file) && !delivered.includes(file.thumbprint ?? '')) {
      notes.push(
        `${quote(file.name)} holds a key that is not in this delivery. It stays, and the origin goes on publishing it.`,
      );
    }
  }

  if (!current && !request.owner)
    notes.push("The folder had no keys. Check that the origin's user or group can read the new files.");
  notes.push(
    'Restart the origin before you carry the receipt back: only at start does it update all of its exports at the registry and wrap its master key under the new keys.',
  );
  return { signer: current?.thumbprint ?? null, steps, writes: [], notes };
}
