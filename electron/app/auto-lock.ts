import { powerMonitor } from 'electron';
import { roughly } from '../../shared/time';
import type { Session } from './session';

/** Locks when the machine sleeps, its screen locks, or nobody has touched this window for a while. */
export function watchForAbsence(session: Session): void {
  powerMonitor.on('suspend', () => void session.lock('the machine went to sleep'));
  const lockWithScreen = (): void => void session.lock('the screen was locked');
  powerMonitor.on('lock-screen', lockWithScreen);

  let lastInput = Date.now();
  const touched = (): void => void (lastInput = Date.now());
  session.window.webContents.on('input-event', touched);
  session.window.on('focus', touched);

  let screenWasLocked = true;
  const check = async (): Promise<void> => {
    const { idleSeconds } = await session.preferences.values;
    if (!session.holdsSecrets) return touched();
    // Linux sends no lock-screen event, so its screen saver is watched instead.
    const screenIsLocked = powerMonitor.getSystemIdleState(idleSeconds) === 'locked';
    if (screenIsLocked && !screenWasLocked) lockWithScreen();
    screenWasLocked = screenIsLocked;
    if (Math.abs(Date.now() - lastInput) >= idleSeconds * 1000)
      await session.lock(`it was idle for ${roughly(idleSeconds)}`);
  };
  setInterval(() => void check(), 1000).unref();
}
