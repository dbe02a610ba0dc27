import { contextBridge, ipcRenderer } from 'electron';
import { eventChannel, NAMES_CHANNEL, OPERATION_CHANNEL } from './channels';

// The names come from main, so that the contract's schemas need not be loaded in every renderer.
const names = ipcRenderer.sendSync(NAMES_CHANNEL) as string[];

contextBridge.exposeInMainWorld('keyrite', {
  operations: Object.fromEntries(
    names.map((name) => [name, (input: unknown) => ipcRenderer.invoke(OPERATION_CHANNEL, name, input)]),
  ),
  on(name: string, listener: (value: unknown) => void) {
    const forward = (_event: unknown, value: unknown): void => listener(value);
    ipcRenderer.on(eventChannel(name), forward);
    return () => void ipcRenderer.removeListener(eventChannel(name), forward);
  },
});
