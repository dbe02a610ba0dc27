/** All that the first screen needs. Start-up waits for it, so it loads neither schemas nor cryptography. */
import { networkInterfaces } from 'node:os';
import { devDependencies, version } from '../../package.json';
import type { SessionView } from '../../shared/api/shell';
import { disk } from '../storage/disk';
import type { Session } from './session';

const majorOf = (text: string): number => Number(/\d+/.exec(text)?.[0]);

function liveInterfaces(): string[] {
  return Object.entries(networkInterfaces()).flatMap(([name, addresses]) =>
    addresses?.some(({ internal }) => !internal) ? name : [],
  );
}

async function vaultView({ secrets, vaultPath: path, lockedBy }: Session): Promise<SessionView['vault']> {
  if (path === undefined) return null;
  if (secrets.vault) return { path, locked: false };
  const { lockedWays } = await import('../vault/unlock');
  // The disk may have been taken away. Unlocking will then say so.
  const ways = await lockedWays(disk, path).catch(() => ({
    passphrase: true,
    keychain: false,
    custodians: null,
  }));
  return { path, locked: true, ways, lockedBy };
}

export async function viewSession(session: Session): Promise<SessionView> {
  const { recentVaults, idleSeconds } = await session.preferences.values;
  const { electron } = process.versions;
  return {
    version,
    fallbackRuntime: majorOf(electron) < majorOf(devDependencies.electron) ? electron : null,
    liveInterfaces: liveInterfaces(),
    vault: await vaultView(session),
    recentVaults: recentVaults.map((path) => session.allowPath(path)),
    idleSeconds,
  };
}
