import { ClipboardPaste, FileInput, FolderOpen } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Taken } from '../../shared/api/shell';
import { api } from '../api';
import { useAction } from '../state/requests';
import { Button } from './Button';
import { readDropped } from './dropped-files';
import { Refusal } from './Notice';

interface ReceiveProps {
  /** Such as "the challenge". */
  what: string;
  /** Key files may be several, or a folder. They never travel by QR code. */
  keys?: boolean;
  onTaken: (taken: Taken) => unknown;
}

/** Takes something in by file dialog, drop or paste. The bytes stay with main, which names them by an id. */
export function Receive({ what, keys = false, onTaken }: ReceiveProps): ReactNode {
  const action = useAction();
  const [over, setOver] = useState(false);
  const take = (source: () => Promise<Taken | null>): void =>
    action.run(async () => {
      const taken = await source();
      if (taken) await onTaken(taken);
    });
  const choose = (kind: 'file' | 'files' | 'folder'): void =>
    take(() => api.takeFiles({ title: `Choose ${what}`, kind }));
  const paste = (): void => take(() => api.takeClipboard({}));

  return (
    <>
      <div
        role="group"
        aria-label={`Receive ${what}`}
        className={over ? 'drop-zone over' : 'drop-zone'}
        onDragOver={() => setOver(true)}
        onDragLeave={() => setOver(false)}
        onPaste={paste}
        onDrop={({ dataTransfer }) => {
          setOver(false);
          take(async () => api.takeBytes({ files: await readDropped(dataTransfer) }));
        }}
      >
        <p>Drop {what} here, or</p>
        <div className="row">
          <Button icon={FileInput} busy={action.busy} onClick={() => choose(keys ? 'files' : 'file')}>
            {keys ? 'Choose files…' : 'Choose file…'}
          </Button>
          {keys && (
            <Button icon={FolderOpen} onClick={() => choose('folder')}>
              Choose folder…
            </Button>
          )}
          <Button icon={ClipboardPaste} onClick={paste}>
            Paste
          </Button>
        </div>
      </div>
      <Refusal failure={action.failure} />
    </>
  );
}
