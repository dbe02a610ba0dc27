import { ChevronLeft, ChevronRight, Images, Pause, Play, Printer } from 'lucide-react';
import { type ReactNode, useEffect, useEffectEvent, useState } from 'react';
import type { DrawnFrame } from '../../../shared/api/qr';
import type { Outgoing } from '../../../shared/documents/payloads';
import { type Failure, toFailure } from '../../../shared/errors';
import { describeFrame, stepFrom } from '../../../shared/qr/progress';
import { type Density, DENSITY_NAMES, FRAMES_PER_SECOND } from '../../../shared/qr/settings';
import { plural } from '../../../shared/text';
import { api } from '../../api';
import { useAction } from '../../state/requests';
import { Button } from '../Button';
import { Dialog } from '../Dialog';
import { SelectField, TextField } from '../Fields';
import { Refusal } from '../Notice';
import { CheckWords } from '../Values';
import { Code } from './Code';
import { Sheet } from './Sheet';

const DENSITY_LABELS: Record<Density, string> = {
  low: 'Low: for a poor camera',
  medium: 'Medium',
  high: 'High: the fewest frames',
};

/** The last frame stays until the next has been drawn. */
function useFrame(
  text: string,
  density: Density | undefined,
  number: number,
): { frame?: DrawnFrame; failure?: Failure } {
  const [drawn, setDrawn] = useState({});
  useEffect(() => {
    let wanted = true;
    api.drawFrame({ text, density, number, medium: 'screen' }).then(
      (frame) => wanted && setDrawn({ frame }),
      (error: unknown) => wanted && setDrawn({ failure: toFailure(error) }),
    );
    return () => void (wanted = false);
  }, [text, density, number]);
  return drawn;
}

function OnPaperOrDisk({ document, density }: { document: Outgoing; density: Density }): ReactNode {
  const { text } = document;
  const action = useAction();
  const [sheet, setSheet] = useState<DrawnFrame[]>();
  const [status, setStatus] = useState('');
  const print = async (): Promise<void> => {
    const frames: DrawnFrame[] = [];
    for (const number of await api.sheetNumbers({ text, density }))
      frames.push(await api.drawFrame({ text, density, number, medium: 'paper' }));
    setSheet(frames);
  };
  const save = async (): Promise<void> => {
    const folder = await api.saveFrames({ text, density });
    if (folder !== null) setStatus(`Saved in ${folder}`);
  };
  return (
    <>
      <div className="row">
        <Button icon={Printer} busy={action.busy} onClick={() => action.run(print)}>
          Print…
        </Button>
        <Button icon={Images} onClick={() => action.run(save)}>
          Save pictures…
        </Button>
        <span role="status" className="muted path">
          {status}
        </span>
      </div>
      <Refusal failure={action.failure} />
      {sheet && <Sheet document={document} frames={sheet} />}
    </>
  );
}

interface ShowCodesProps {
  document: Outgoing;
  what: string;
  sameOn: string | null;
  onClose: () => void;
}

/** A document as one still code or an endless animation. */
export function ShowCodes({ what, sameOn, ...props }: ShowCodesProps): ReactNode {
  // A card is signed afresh at every refresh, and frames of two signings do not combine.
  const [document] = useState(props.document);
  const [chosen, setDensity] = useState<Density>();
  const [speed, setSpeed] = useState<number>(FRAMES_PER_SECOND.usual);
  const [playing, setPlaying] = useState(() => !matchMedia('(prefers-reduced-motion: reduce)').matches);
  const [number, setNumber] = useState(1);
  const { frame, failure } = useFrame(document.text, chosen, number);
  const density = chosen ?? frame?.density ?? 'medium';
  const total = frame?.total ?? 0;
  const moving = playing && total > 1;

  // A tick that comes before its frame is drawn is passed over, so a slow machine skips no frame.
  const tick = useEffectEvent(() => frame?.number === number && setNumber(number + 1));
  useEffect(() => {
    if (!moving) return undefined;
    const timer = setInterval(() => tick(), 1000 / speed);
    return () => clearInterval(timer);
  }, [moving, speed]);

  const step = (by: 1 | -1): void => {
    setPlaying(false);
    setNumber(stepFrom(number, by, total));
  };
  const caption = frame && (total === 1 ? 'One still code' : describeFrame(frame.number, total));

  return (
    <Dialog title={`The ${what} as a QR code`} onClose={props.onClose}>
      <div className="qr-show" aria-busy={!moving && !failure && frame?.number !== number}>
        {frame ? (
          <Code modules={frame.modules} label={`QR code of the ${what}`} />
        ) : (
          <div className="qr-code" />
        )}
        <div className="stack">
          <Refusal failure={failure} />
          {sameOn !== null && <CheckWords words={document.checkWords} of={what} sameOn={sameOn} />}
          <p className="qr-caption" role="status" aria-live={moving ? 'off' : 'polite'}>
            {caption}
          </p>
          {total > 1 && (
            <>
              <div className="row">
                <Button icon={ChevronLeft} aria-label="Previous frame" onClick={() => step(-1)} />
                <Button icon={playing ? Pause : Play} onClick={() => setPlaying(!playing)}>
                  {playing ? 'Pause' : 'Play'}
                </Button>
                <Button icon={ChevronRight} aria-label="Next frame" onClick={() => step(1)} />
              </div>
              <TextField
                label="Speed"
                hint={`${plural(speed, 'frame')} a second`}
                type="range"
                min={FRAMES_PER_SECOND.least}
                max={FRAMES_PER_SECOND.most}
                value={speed}
                onChange={({ target }) => setSpeed(target.valueAsNumber)}
              />
            </>
          )}
          <SelectField
            label="Density"
            choices={DENSITY_NAMES.map((name) => [name, DENSITY_LABELS[name]] as const)}
            value={density}
            onChange={({ target }) => {
              setDensity(target.value as Density);
              setNumber(1);
            }}
          />
          <OnPaperOrDisk document={document} density={density} />
        </div>
      </div>
    </Dialog>
  );
}
