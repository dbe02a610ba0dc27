/** Joins the window to the operations, checking who asks and what they send. */
import { type BrowserWindow, ipcMain, type IpcMainEvent, type IpcMainInvokeEvent } from 'electron';
import { type OperationName, operations, type Result } from '../../shared/api';
import { KeyriteError, toFailure } from '../../shared/errors';
import { conform } from '../../shared/json';
import { watchForAbsence } from './auto-lock';
import { NAMES_CHANNEL, OPERATION_CHANNEL, ORIGIN } from './channels';
import { handlerFor } from './handlers';
import { installMenu } from './menu';
import type { Permissions } from './security';
import { Session } from './session';

function isOurPage(
  window: BrowserWindow,
  { sender, senderFrame }: IpcMainEvent | IpcMainInvokeEvent,
): boolean {
  return (
    sender === window.webContents && senderFrame?.parent === null && senderFrame.url.startsWith(`${ORIGIN}/`)
  );
}

const isOperation = (name: unknown): name is OperationName =>
  typeof name === 'string' && Object.hasOwn(operations, name);

export function connect(window: BrowserWindow, permissions: Permissions): void {
  const session = new Session(window, permissions);

  ipcMain.on(NAMES_CHANNEL, (event) => {
    event.returnValue = event.sender === window.webContents ? Object.keys(operations) : [];
  });
  ipcMain.handle(
    OPERATION_CHANNEL,
    async (event, name: unknown, input: unknown): Promise<Result<unknown>> => {
      try {
        if (!isOurPage(window, event) || !isOperation(name))
          throw new KeyriteError('usage', 'That request did not come from Keyrite.');
        const refusal = {
          what: 'The request',
          code: 'invalid-value',
          advice: 'Check what you entered.',
        } as const;
        const checked = conform<unknown>(operations[name].input, input ?? null, refusal);
        return { ok: true, value: await (await handlerFor(name))(checked as never, session) };
      } catch (error) {
        return { ok: false, error: toFailure(error) };
      }
    },
  );
  installMenu(session);
  watchForAbsence(session);
}
