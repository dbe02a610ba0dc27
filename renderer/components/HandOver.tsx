import { Copy, QrCode, Save } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Outgoing } from '../../shared/documents/payloads';
import { api } from '../api';
import { useAction } from '../state/requests';
import { Button } from './Button';
import { DialogButton } from './Dialog';
import { Refusal } from './Notice';
import { ShowCodes } from './qr/ShowCodes';
import { CheckWords } from './Values';

interface HandOverProps {
  document: Outgoing;
  /** What to call it, if not by its kind. */
  what?: string;
  /** The machine that will show the same words, such as "the courier". Null if none does, and then none are shown. */
  sameOn: string | null;
  /** Called once it has been saved, copied or shown. */
  onHandedOver?: () => void;
}

/** Sends a document on to another machine, with the words to compare when it arrives. */
export function HandOver({ document, what = document.kind, sameOn, onHandedOver }: HandOverProps): ReactNode {
  const { fileName, text, checkWords } = document;
  const action = useAction();
  const [status, setStatus] = useState('');
  const save = async (): Promise<void> => {
    const path = await api.saveText({ fileName, text });
    if (path === null) return;
    setStatus(`Saved as ${path}`);
    onHandedOver?.();
  };
  const copy = async (): Promise<void> => {
    await api.copyText({ text });
    setStatus('Copied to the clipboard.');
    onHandedOver?.();
  };
  const showCodes = (close: () => void): ReactNode => (
    <ShowCodes
      {...{ document, what, sameOn }}
      onClose={() => {
        close();
        onHandedOver?.();
      }}
    />
  );
  return (
    <div className="stack" role="group" aria-label={`Hand over the ${what}`}>
      {sameOn !== null && <CheckWords words={checkWords} of={what} sameOn={sameOn} />}
      <div className="row">
        <Button tone="primary" icon={Save} onClick={() => action.run(save)}>
          Save {what}…
        </Button>
        <DialogButton icon={QrCode} dialog={showCodes}>
          Show QR code
        </DialogButton>
        <Button icon={Copy} onClick={() => action.run(copy)}>
          Copy
        </Button>
        <span role="status" className="muted path">
          {status}
        </span>
      </div>
      <Refusal failure={action.failure} />
    </div>
  );
}
