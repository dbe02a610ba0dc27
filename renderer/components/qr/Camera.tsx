import { VideoOff } from 'lucide-react';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { type Failure, toFailure } from '../../../shared/errors';
import { printable } from '../../../shared/text';
import { Button } from '../Button';
import { SelectField } from '../Fields';
import { Refusal } from '../Notice';
import { cameraLost, closeCamera, listCameras, openCamera } from './camera-stream';
import type { ScanSession } from './scan-session';

const OFF = 'off';
const DEFAULT = '';
const REST_BETWEEN_FRAMES_MS = 25;

/** The camera that was chosen last, until the app closes or locks. */
let preferred = DEFAULT;

/** Holds the camera for exactly as long as it is mounted. */
function Preview(props: {
  deviceId: string;
  session: ScanSession;
  onFailure: (failure: Failure) => void;
}): ReactNode {
  const { deviceId, session, onFailure } = props;
  const element = useRef<HTMLVideoElement>(null);
  useEffect(() => {
    let stream: MediaStream | undefined;
    let wanted = true;
    const watch = async (video: HTMLVideoElement): Promise<void> => {
      stream = video.srcObject = await openCamera(deviceId);
      while (wanted) {
        if (!stream.active) throw cameraLost();
        if (video.readyState >= video.HAVE_CURRENT_DATA) await session.addCameraFrame(video);
        await new Promise((resolve) => setTimeout(resolve, REST_BETWEEN_FRAMES_MS));
      }
    };
    if (element.current) {
      void watch(element.current)
        .catch((error: unknown) => wanted && onFailure(toFailure(error)))
        .finally(() => closeCamera(stream));
    }
    return () => {
      wanted = false;
      closeCamera(stream);
    };
  }, [deviceId, session, onFailure]);
  return <video ref={element} className="qr-preview" aria-label="What the camera sees" autoPlay muted />;
}

export function Camera({ session, startOn }: { session: ScanSession; startOn: boolean }): ReactNode {
  const [choice, setChoice] = useState(startOn ? preferred : OFF);
  const [cameras, setCameras] = useState<[string, string][]>([]);
  const [failure, setFailure] = useState<Failure>();
  useEffect(() => {
    const list = (): void => void listCameras().then(setCameras);
    list();
    navigator.mediaDevices.addEventListener('devicechange', list);
    return () => navigator.mediaDevices.removeEventListener('devicechange', list);
  }, []);

  const choose = (id: string): void => {
    setFailure(undefined);
    setChoice(id);
  };
  useEffect(() => {
    if (choice !== OFF) preferred = failure ? DEFAULT : choice;
  }, [choice, failure]);
  const gone = choice !== OFF && !cameras.some(([id]) => id === choice);

  return (
    <div className="stack">
      {failure || choice === OFF ? (
        <div className="qr-preview idle">
          {failure ? (
            <>
              <Refusal failure={failure} />
              <Button onClick={() => choose(gone ? DEFAULT : choice)}>Try the camera again</Button>
            </>
          ) : (
            <>
              <VideoOff aria-hidden />
              The camera is off.
            </>
          )}
        </div>
      ) : (
        <Preview deviceId={choice} session={session} onFailure={setFailure} />
      )}
      <SelectField
        label="Camera"
        value={choice}
        onChange={({ target }) => choose(target.value)}
        choices={[
          [DEFAULT, "The system's default"],
          ...cameras.map(([id, name]) => [id, printable(name)] as const),
          [OFF, 'Off'],
        ]}
      />
    </div>
  );
}
