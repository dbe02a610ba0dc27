/** Where a path really leads. */
import { existsSync, readlinkSync, realpathSync } from 'node:fs';
import { stat, statfs } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { attempt } from '../../shared/attempt';
import type { Place } from './file-layer';

/** Linux's magic numbers for tmpfs and ramfs. */
const MEMORY_FILE_SYSTEMS = [0x01021994, 0x858458f6];

/** Where systems give up on a chain of links, which may be a circle. */
const MOST_LINKS = 40;

/** With every link followed, one that leads nowhere too. */
export function realPath(given: string, links = 0): string {
  const path = resolve(given);
  const real = attempt(() => realpathSync.native(given));
  if (real !== undefined || dirname(path) === path) return real ?? path;
  const folder = realPath(dirname(path), links);
  const target = links < MOST_LINKS ? attempt(() => readlinkSync(path)) : undefined;
  return target === undefined ? join(folder, basename(path)) : realPath(resolve(folder, target), links + 1);
}

/** What does not exist yet is on the file system of its nearest folder. */
export async function locate(path: string): Promise<Place> {
  let existing = realPath(path);
  while (!existsSync(existing) && dirname(existing) !== existing) existing = dirname(existing);
  const system = await statfs(existing).catch(() => undefined);
  return {
    device: (await stat(existing, { bigint: true })).dev,
    inMemory: process.platform === 'linux' && MEMORY_FILE_SYSTEMS.includes(system?.type ?? 0),
  };
}
