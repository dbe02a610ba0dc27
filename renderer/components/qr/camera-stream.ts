/** Opening a camera, and saying why one would not open. */
import { KeyriteError } from '../../../shared/errors';

const OTHER_WAYS = 'or use a USB scanner or pictures of the codes.';

const NO_CAMERA = `No camera was found. Plug one in and try again, ${OTHER_WAYS}`;

/** By the names that `getUserMedia` gives its errors. */
const CAUSES: Record<string, string> = {
  NotFoundError: NO_CAMERA,
  OverconstrainedError: `That camera is no longer there. Choose another, ${OTHER_WAYS}`,
  NotAllowedError: `Permission to use the camera was denied. Allow Keyrite in the system's privacy settings and try again, ${OTHER_WAYS}`,
};

const WILL_NOT_START = `The camera would not start. Close any other program that uses it, check that you may use the device, and try again; ${OTHER_WAYS}`;

export const cameraLost = (): KeyriteError =>
  new KeyriteError('camera-unavailable', `The camera stopped. Plug it in again and try again, ${OTHER_WAYS}`);

/** The system's own choice when `deviceId` is empty. */
export async function openCamera(deviceId: string): Promise<MediaStream> {
  const video = {
    width: { ideal: 1280 },
    height: { ideal: 720 },
    ...(deviceId && { deviceId: { exact: deviceId } }),
  };
  try {
    return await navigator.mediaDevices.getUserMedia({ video, audio: false });
  } catch (error) {
    throw new KeyriteError('camera-unavailable', CAUSES[(error as { name: string }).name] ?? WILL_NOT_START);
  }
}

export function closeCamera(stream: MediaStream | undefined): void {
  for (const track of stream?.getTracks() ?? []) track.stop();
}

/** Each camera's id and name. */
export async function listCameras(): Promise<[string, string][]> {
  const devices = await navigator.mediaDevices.enumerateDevices();
  return devices
    .filter(({ kind, deviceId }) => kind === 'videoinput' && deviceId)
    .map(({ deviceId, label }, index) => [deviceId, label || `Camera ${index + 1}`]);
}
