import { ClipboardPaste, Images, RotateCcw } from 'lucide-react';
import { type ReactNode, useEffect, useEffectEvent, useState } from 'react';
import type { Taken } from '../../../shared/api/shell';
import { describeMissing, type Progress } from '../../../shared/qr/progress';
import { api } from '../../api';
import { useAction } from '../../state/requests';
import { useStore } from '../../state/store';
import { Button } from '../Button';
import { Dialog } from '../Dialog';
import { readDropped } from '../dropped-files';
import { Refusal } from '../Notice';
import { Camera } from './Camera';
import { takePasted } from './pasted';
import { ScanSession } from './scan-session';
import { TypedCodes } from './TypedCodes';

const LOCK_CHECK_MS = 500;

interface ScannerProps {
  what: string;
  /** Pictures or scanned text to begin with. The camera then starts off. */
  files: Taken | undefined;
  onTaken: (taken: Taken) => void;
  onClose: () => void;
}

function Gathering({ progress, busy }: { progress: Progress | null; busy: boolean }): ReactNode {
  const waiting = busy ? 'Reading…' : 'No frame yet. An animation can be joined at any frame.';
  return (
    <div className="qr-progress">
      <progress
        aria-label="Frames received"
        max={progress?.total ?? 1}
        value={progress ? progress.total - progress.missing.length : 0}
      />
      <p role="status">{progress ? describeMissing(progress) : waiting}</p>
    </div>
  );
}

function Sources({ session, files }: { session: ScanSession; files: Taken | undefined }): ReactNode {
  const { progress, refusal } = useStore(session.state);
  const action = useAction();
  const add = (source: () => Promise<Taken | null>): void =>
    action.run(async () => {
      const taken = await source();
      if (taken) await session.addFiles(taken);
    });

  const begin = useEffectEvent(() => files && add(async () => files));
  useEffect(() => void begin(), []);

  const onPaste = useEffectEvent((event: ClipboardEvent) => {
    event.preventDefault();
    add(takePasted);
  });
  useEffect(() => {
    const listener = (event: ClipboardEvent): void => onPaste(event);
    document.addEventListener('paste', listener);
    return () => document.removeEventListener('paste', listener);
  }, []);

  return (
    <div
      className="qr-scan"
      onDrop={({ dataTransfer }) =>
        add(async () => api.takeBytes({ files: await readDropped(dataTransfer) }))
      }
    >
      <Camera session={session} startOn={!files} />
      <div className="stack">
        <Gathering progress={progress} busy={action.busy} />
        <Refusal failure={action.failure ?? refusal} />
        <TypedCodes
          onLine={(line) => {
            action.clear();
            void session.addTyped(line);
          }}
        />
        <div className="row">
          <Button
            icon={Images}
            busy={action.busy}
            onClick={() => add(() => api.takeFiles({ title: 'Choose pictures of the codes', kind: 'files' }))}
          >
            Choose pictures…
          </Button>
          <Button icon={ClipboardPaste} onClick={() => add(takePasted)}>
            Paste a screenshot
          </Button>
          <Button icon={RotateCcw} onClick={() => action.run(() => session.open())}>
            Start over
          </Button>
        </div>
        <small>PNG or JPEG, in any order; you can also drop them here. Nothing leaves this machine.</small>
      </div>
    </div>
  );
}

/** Gathers a document from QR codes. The camera is allowed, and on, only while this is mounted. */
export function Scanner({ what, files, onTaken, onClose }: ScannerProps): ReactNode {
  const [session, setSession] = useState<ScanSession>();
  const taken = useEffectEvent(onTaken);
  useEffect(() => {
    const opening = new ScanSession((document) => taken(document));
    void opening.open().then(() => setSession(opening));
    return () => opening.close();
  }, []);

  // With no vault open, a lock does not reload the page, and a camera that is running would go on.
  const close = useEffectEvent(onClose);
  useEffect(() => {
    if (!session) return undefined;
    const check = async (): Promise<void> => void ((await api.scannerIsOpen({})) || close());
    const timer = setInterval(() => void check(), LOCK_CHECK_MS);
    return () => clearInterval(timer);
  }, [session]);

  return (
    <Dialog title={`Scan the QR code of ${what}`} onClose={onClose}>
      {session ? <Sources session={session} files={files} /> : <div className="qr-scan" />}
    </Dialog>
  );
}
