import type { Payload } from '../../shared/documents/payloads';
import type { FileInfo, FileLayer, Owner } from '../storage/file-layer';

export interface LayoutRequest {
  files: FileLayer;
  folder: string;
  delivery: Payload<'delivery'>;
  /** Digests of the files that earlier installs wrote here. */
  written: string[];
  owner?: Owner | undefined;
  legacyKey?: string | undefined;
  /** Go on although no key that the host holds now would stay. */
  force?: boolean | undefined;
}

/** How one kind of host wants its keys. Planning changes nothing; the steps run in order, each of them atomic. */
export interface Layout {
  /** The thumbprint of the key that signs before the install. */
  signer: string | null;
  steps: { change: string; run(): Promise<void> }[];
  writes: string[];
  notes: string[];
}

/** Root gives new files to whoever owns what is there, so that the service can read them. Others can set only a group. */
export function ownerLike(info: FileInfo | undefined): Owner | undefined {
  const uid = process.getuid?.();
  if (!info || uid === undefined) return undefined;
  if (uid === 0) return { uid: info.uid, gid: info.gid };
  return process.getgroups?.().includes(info.gid) ? { uid, gid: info.gid } : undefined;
}

/** A name beside `path` that nothing has taken, and that no service reads as a key. */
export async function asideName(files: FileLayer, path: string, suffix: string): Promise<string> {
  for (let count = 1; ; count++) {
    const name = `${path}.${suffix}${count > 1 ? `-${count}` : ''}`;
    if (!(await files.stat(name))) return name;
  }
}
