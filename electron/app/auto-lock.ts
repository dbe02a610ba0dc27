import { powerMonitor } from 'electron';
import { roughly } from '../../shared/time';
import type { Session } from './session';

/** Locks when the machine sleeps, its screen locks, or nobody has touched this window for a while. */
export function watchForAbsence(session: Session): void {
  powerMonitor.on('suspend', () => void session.lock('the machine went to sleep'));
  powerMonitor.on('lock-screen', () => void session.lock('the screen was locked'));

  let lastInput = Date.now();
  const touched = (): void => void (lastInput = Date.now());
  session.window.webContents.on('input-event', touched);
  session.window.on('focus', touched);

  const check = async (): Promise<void> => {
    const { idleSeconds } = await session.preferences.values;
    const { vault, dealing, shares } = session.secrets;
    if (!vault && !dealing && shares.size === 0) touched();
    else if (Math.abs(Date.now() - lastInput) >= idleSeconds * 1000)
      await session.lock(`it was idle for ${roughly(idleSeconds)}`);
  };
  setInterval(() => void check(), 1000).unref();
}
