import { Eye, Printer } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { api } from '../../api';
import { ActionButton } from '../../components/ActionButton';
import { Button } from '../../components/Button';
import { TextArea, TextField } from '../../components/Fields';
import type { Values } from '../../components/Form';
import { Steps } from '../../components/Layout';
import { Printable } from '../../components/Printable';
import { ShareEntry } from './ShareEntry';

export interface Quorum {
  names: string[];
  threshold: number;
}

/** Fields for a `Form`. Start the dealing with `beginDealing`. */
export function QuorumFields(): ReactNode {
  return (
    <div className="columns">
      <TextArea label="Custodians, one to a line" name="custodians" rows={3} required />
      <TextField
        label="How many it takes"
        name="threshold"
        type="number"
        min={2}
        max={16}
        defaultValue={2}
        required
        hint="Fewer than all, so that one lost share loses nothing."
      />
    </div>
  );
}

export async function beginDealing(values: Values): Promise<Quorum> {
  const threshold = Number(values.text('threshold'));
  return { names: await api.beginDealing({ names: values.lines('custodians'), threshold }), threshold };
}

function Words({ words }: { words: string[] }): ReactNode {
  return (
    <ol className="share" aria-label="The share">
      {words.map((word, index) => (
        <li key={index}>{word}</li>
      ))}
    </ol>
  );
}

function OneShare({
  quorum,
  custodian,
  onConfirmed,
}: {
  quorum: Quorum;
  custodian: number;
  onConfirmed: () => void;
}): ReactNode {
  const [stage, setStage] = useState<'hidden' | string[] | 'confirming'>('hidden');
  const name = quorum.names[custodian] ?? '';
  const show = async (): Promise<void> => setStage(await api.showShare({ custodian }));

  if (stage === 'hidden') {
    return (
      <>
        <p>
          Only <b>{name}</b> should see the screen now.
        </p>
        <div className="row">
          <ActionButton tone="primary" icon={Eye} autoFocus act={show}>
            Show the share of {name}
          </ActionButton>
        </div>
      </>
    );
  }
  if (stage === 'confirming') {
    return (
      <>
        <p>
          <b>{name}</b>, enter the share from your paper. It counts only once it matches.
        </p>
        <ShareEntry
          submit="Confirm share"
          buttons={<ActionButton act={show}>Show it again</ActionButton>}
          onShare={(share) => api.confirmShare({ custodian, share }).then(onConfirmed)}
        />
      </>
    );
  }
  return (
    <>
      <p>
        <b>{name}</b>, write these words down in order, or print them. Keep them apart from every other share.
      </p>
      <Words words={stage} />
      <div className="row">
        <Button tone="primary" autoFocus onClick={() => setStage('confirming')}>
          Hide and confirm
        </Button>
        <Button icon={Printer} onClick={() => window.print()}>
          Print…
        </Button>
      </div>
      <Printable>
        <h1>Keyrite share of {name}</h1>
        <p>
          A SLIP-39 share. Any {quorum.threshold} of the {quorum.names.length} shares open the vault. Keep it
          secret, and apart from the others.
        </p>
        <Words words={stage} />
      </Printable>
    </>
  );
}

/** Shows each custodian their share in turn. `children` appear once all have confirmed. */
export function DealShares({ quorum, children }: { quorum: Quorum; children: ReactNode }): ReactNode {
  const [custodian, setCustodian] = useState(0);
  return (
    <>
      <Steps names={quorum.names} current={custodian} />
      {custodian < quorum.names.length ? (
        <OneShare
          key={custodian}
          quorum={quorum}
          custodian={custodian}
          onConfirmed={() => setCustodian(custodian + 1)}
        />
      ) : (
        children
      )}
    </>
  );
}
