import { join } from 'node:path';
import { app, BrowserWindow, Menu, nativeTheme } from 'electron';
import { ORIGIN } from './channels';

export const SAFE_PREFERENCES = {
  sandbox: true,
  contextIsolation: true,
  nodeIntegration: false,
  spellcheck: false,
  webgl: false,
};

export function createWindow(): BrowserWindow {
  Menu.setApplicationMenu(null);
  const window = new BrowserWindow({
    title: 'Keyrite',
    width: 1200,
    height: 820,
    minWidth: 900,
    minHeight: 600,
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#12171c' : '#f5f6f4',
    webPreferences: {
      ...SAFE_PREFERENCES,
      preload: join(__dirname, 'preload.js'),
      devTools: !app.isPackaged,
    },
  });
  void window.loadURL(`${ORIGIN}/index.html`);
  return window;
}
