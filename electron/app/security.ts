/** Chromium gets no network, no navigation, and no permission but the scanner's camera. The courier's requests go through Node instead. */
import { app, type Session } from 'electron';
import { ORIGIN } from './channels';

/** What the renderer may use at this moment. */
export interface Permissions {
  camera: boolean;
}

interface Asker {
  isMainFrame: boolean;
  requestingUrl?: string;
}

/** Electron 25 says "audio" when it checks whether cameras may be listed. Capture is a request, and stays video only. */
const MISNAMES_CAMERA = process.versions.electron.startsWith('25.');

export function hardenProcess(): void {
  app.commandLine.appendSwitch('host-resolver-rules', 'MAP * ~NOTFOUND');
  app.commandLine.appendSwitch('no-proxy-server');
  app.commandLine.appendSwitch('disable-background-networking');
  // Chromium would otherwise ask the keychain for a key to encrypt cookies, of which there are none.
  app.commandLine.appendSwitch('password-store', 'basic');
  app.commandLine.appendSwitch('use-mock-keychain');
  app.on('web-contents-created', (_, contents) => {
    contents.setWindowOpenHandler(() => ({ action: 'deny' }));
    contents.setWebRTCIPHandlingPolicy('disable_non_proxied_udp');
    contents.on('will-navigate', (event) => event.preventDefault());
    contents.on('will-attach-webview', (event) => event.preventDefault());
  });
}

export function hardenSession(session: Session): Permissions {
  const permissions: Permissions = { camera: false };
  session.setSpellCheckerEnabled(false);
  session.setSpellCheckerLanguages([]);
  session.webRequest.onBeforeRequest(({ url }, answer) => answer({ cancel: !url.startsWith(`${ORIGIN}/`) }));
  const cameraAllowed = (permission: string, { isMainFrame, requestingUrl }: Asker): boolean =>
    permissions.camera && permission === 'media' && isMainFrame && !!requestingUrl?.startsWith(`${ORIGIN}/`);
  session.setPermissionRequestHandler((_contents, permission, answer, details) => {
    const videoOnly = 'mediaTypes' in details && details.mediaTypes?.join() === 'video';
    answer(videoOnly && cameraAllowed(permission, details));
  });
  session.setPermissionCheckHandler(
    (_contents, permission, _origin, details) =>
      (details.mediaType === 'video' || MISNAMES_CAMERA) && cameraAllowed(permission, details),
  );
  session.setDevicePermissionHandler(() => false);
  session.on('will-download', (event) => event.preventDefault());
  return permissions;
}
