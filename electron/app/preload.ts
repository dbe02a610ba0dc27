import { contextBridge, ipcRenderer } from 'electron';
import { eventChannel, OPERATION_CHANNEL } from './channels';

/** The contract's names. The bundler fills them in, so that its schemas need not be loaded here. */
declare const OPERATION_NAMES: string[];

contextBridge.exposeInMainWorld('keyrite', {
  operations: Object.fromEntries(
    OPERATION_NAMES.map((name) => [
      name,
      (input: unknown) => ipcRenderer.invoke(OPERATION_CHANNEL, name, input),
    ]),
  ),
  on(name: string, listener: (value: unknown) => void) {
    const forward = (_event: unknown, value: unknown): void => listener(value);
    ipcRenderer.on(eventChannel(name), forward);
    return () => void ipcRenderer.removeListener(eventChannel(name), forward);
  },
});
