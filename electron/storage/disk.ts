import * as fs from 'node:fs/promises';
import { KeyriteError } from '../../shared/errors';
import { tooLarge } from '../../shared/limits';
import { quote } from '../../shared/text';
import { whenFree } from './busy';
import { diskError, errnoOf } from './disk-errors';
import type { Access, FileLayer } from './file-layer';
import { checkLocks, lockFolder } from './folder-lock';
import { locate, realPath } from './place';
import { probe } from './probe';
import type { AccessLists } from './windows-acl';

const WINDOWS = process.platform === 'win32';

/** What FAT sticks and some network shares answer to a link, a change of mode or the sync of a folder. */
const UNSUPPORTED = ['EPERM', 'ENOTSUP', 'ENOSYS', 'EINVAL', 'EISDIR'];

async function coded<T>(verb: string, path: string, operation: () => Promise<T>): Promise<T> {
  try {
    return await operation();
  } catch (error) {
    throw error instanceof KeyriteError ? error : diskError(errnoOf(error), verb, path);
  }
}

/** A change to the disk, which only the holder of the folder's lock may make. */
function changing(verb: string, path: string, operation: () => Promise<void>): Promise<void> {
  return coded(verb, path, () => checkLocks(path).then(operation));
}

const accessLists = async (): Promise<AccessLists> => (await import('./windows-acl')).accessLists;

const isOwnerOnly = (mode: number): boolean => (mode & 0o077) === 0;

async function unless<T>(errnos: string[], operation: Promise<T>): Promise<T | undefined> {
  try {
    return await operation;
  } catch (error) {
    if (errnos.includes(errnoOf(error))) return undefined;
    throw error;
  }
}

async function withHandle<T>(
  opening: Promise<fs.FileHandle>,
  use: (handle: fs.FileHandle) => Promise<T>,
): Promise<T> {
  const handle = await opening;
  try {
    return await use(handle);
  } finally {
    await handle.close();
  }
}

/** A large file fills one buffer exactly, which need not be copied. */
function joined(chunks: Uint8Array[]): Uint8Array {
  const [first] = chunks;
  return first && chunks.length === 1 && first.length === first.buffer.byteLength
    ? first
    : Buffer.concat(chunks);
}

/** A pipe or a device reports no size, so the limit is also kept while reading. */
async function readWithin(handle: fs.FileHandle, path: string, limit: number): Promise<Uint8Array> {
  const { size } = await handle.stat();
  const chunks: Uint8Array[] = [];
  for (let total = 0; size <= limit && total <= limit;) {
    const buffer = Buffer.allocUnsafe(Math.max(size - total, 65536));
    const { bytesRead } = await handle.read(buffer, 0, buffer.length, null);
    if (bytesRead === 0) return joined(chunks);
    chunks.push(buffer.subarray(0, bytesRead));
    total += bytesRead;
  }
  throw tooLarge(quote(path, 400), limit);
}

/** The mode is set outright, because a umask would narrow the one given at creation. */
async function setAccess(path: string, { mode, owner }: Access): Promise<void> {
  if (owner && !WINDOWS) await fs.chown(path, owner.uid, owner.gid);
  await unless(UNSUPPORTED, fs.chmod(path, mode));
}

export const disk: FileLayer = {
  read: (path, limit) =>
    coded('read', path, () =>
      withHandle(
        whenFree(() => fs.open(path)),
        (file) => readWithin(file, path, limit),
      ),
    ),

  stat: (path) =>
    coded('read', path, async () => {
      const info = await unless(['ENOENT', 'ENOTDIR', 'ELOOP'], fs.stat(path));
      if (!info) return undefined;
      const kind = info.isFile() ? 'file' : info.isDirectory() ? 'folder' : 'other';
      return {
        kind,
        mode: info.mode & 0o7777,
        uid: info.uid,
        gid: info.gid,
        modifiedAt: info.mtime.toJSON() ?? undefined,
        changedAt: info.ctime.toJSON() ?? undefined,
      };
    }),

  realPath: (path) => coded('read', path, async () => realPath(path)),

  list: (folder) => coded('list', folder, () => fs.readdir(folder)),

  create: (path, bytes, access) =>
    changing('write', path, async () => {
      const mode = access.mode & 0o600;
      if (WINDOWS && isOwnerOnly(access.mode)) {
        // Closed to others while it is still empty.
        await fs.writeFile(path, '', { flag: 'wx' });
        await (await accessLists()).restrict(path, 'file');
        await whenFree(() => fs.writeFile(path, bytes, { flag: 'r+' }));
      } else await fs.writeFile(path, bytes, { flag: 'wx', mode });
      await setAccess(path, access);
    }),

  sync: (path) =>
    coded('write', path, async () => {
      // Windows flushes only what is open for writing, and no folder at all.
      const opening = whenFree(() => fs.open(path, WINDOWS ? 'r+' : 'r'));
      await unless(
        UNSUPPORTED,
        withHandle(opening, (handle) => handle.sync()),
      );
    }),

  // The lock is checked at each try, since the wait may outlast it.
  rename: (from, to) =>
    coded('write', to, () => whenFree(() => checkLocks(to).then(() => fs.rename(from, to)), to)),

  renameNew: (from, to) =>
    changing('write', to, async () => {
      const linked = await unless(
        UNSUPPORTED,
        whenFree(() => fs.link(from, to)).then(() => true),
      );
      if (linked) return whenFree(() => fs.unlink(from), from);
      if (await unless(['ENOENT'], fs.lstat(to))) throw diskError('EEXIST', 'write', to);
      return whenFree(() => fs.rename(from, to), from);
    }),

  remove: (path) =>
    changing('remove', path, () =>
      unless(
        ['ENOENT'],
        whenFree(() => fs.unlink(path), path),
      ),
    ),

  makeFolder: (path, access) =>
    changing('create', path, async () => {
      await unless(['EEXIST'], fs.mkdir(path, { mode: access.mode }));
      if (WINDOWS && isOwnerOnly(access.mode)) await (await accessLists()).restrict(path, 'folder');
      await setAccess(path, access);
    }),

  lock: (folder) => coded('write to', folder, () => lockFolder(folder)),

  locate: (path) => coded('read', path, () => locate(path)),

  probe: (path) => coded('write', path, () => probe(path)),

  isPrivate: (path) =>
    coded('read', path, async () =>
      WINDOWS ? (await accessLists()).isRestricted(path) : isOwnerOnly((await fs.stat(path)).mode),
    ),
};
