import { type ReactNode, useState } from 'react';
import type { Taken } from '../../../shared/api/shell';
import { gatherNotes } from '../../../shared/host/notes';
import type { PouchInstalled, PouchPreview } from '../../../shared/host/results';
import { printable, quote } from '../../../shared/text';
import { api } from '../../api';
import { Button } from '../../components/Button';
import { SelectField, TextField } from '../../components/Fields';
import { FileField } from '../../components/FileField';
import { Form, type Values } from '../../components/Form';
import { HandOver } from '../../components/HandOver';
import { Panel } from '../../components/Layout';
import { Machines } from '../../components/Machines';
import { Notes, Notice, Refusal } from '../../components/Notice';
import { Receive } from '../../components/Receive';
import { CheckWords } from '../../components/Values';
import { BeforeLeaving, InstallOutcome, Warnings } from './Advice';

type Arrived = PouchPreview & { id: string };

function Result({
  installed,
  onAgain,
  onDone,
}: {
  installed: PouchInstalled;
  onAgain: () => void;
  onDone: () => void;
}): ReactNode {
  const { complete, receipts, warnings, notes } = installed;
  const { common, sets } = gatherNotes(installed.sets);
  if (sets.length === 0) {
    return (
      <Panel
        title="Nothing to install"
        lead="The pouch holds no delivery for this host."
        actions={<Button onClick={onDone}>Done</Button>}
        focus
      >
        <Notes notes={notes} />
      </Panel>
    );
  }
  return (
    <Panel
      title={complete ? 'Installed' : 'Partly installed'}
      lead="Restart each issuer as it says below, then carry the receipts to the courier."
      actions={
        <>
          <Button onClick={onAgain}>Install again…</Button>
          <Button onClick={onDone}>Done</Button>
        </>
      }
      focus
    >
      <Warnings warnings={warnings} />
      <Notes notes={notes} />
      {sets.map((each, index) => (
        <div key={index} className="stack" role="group" aria-label={printable(each.set)}>
          <h3>{printable(each.set)}</h3>
          {'error' in each ? <Refusal failure={each.error} /> : <InstallOutcome result={each} />}
        </div>
      ))}
      <BeforeLeaving notes={common} />
      <HandOver document={receipts} what="receipts" sameOn={null} />
    </Panel>
  );
}

function UntrustedCards({ untrusted }: Pick<PouchPreview, 'untrusted'>): ReactNode {
  const unseen = untrusted.filter(({ replaces }) => !replaces).map(({ set }) => quote(set));
  return (
    <>
      {untrusted.map(
        ({ set, replaces }) =>
          replaces && (
            <Notice key={set} tone="danger">
              {`The card of ${quote(set)} has another authority key than the one that this host trusts. That is right only if the key was lost or the set was made anew. Go on only if the words match.`}
            </Notice>
          ),
      )}
      {unseen.length > 0 && (
        <Notice tone="warning">
          {`This host has not seen the ${unseen.length > 1 ? 'cards' : 'card'} of ${unseen.join(', ')} before. Go on only if the words match.`}
        </Notice>
      )}
    </>
  );
}

interface ConfirmProps {
  pouch: Arrived;
  again: boolean;
  onInstalled: (installed: PouchInstalled) => void;
  onReset: () => void;
}

function Confirm({ pouch, again, onInstalled, onReset }: ConfirmProps): ReactNode {
  const [samples, setSamples] = useState<Taken>();
  const { untrusted, sets } = pouch;
  const trustCard = untrusted.length > 0;
  const submit = async (values: Values): Promise<void> => {
    const only = values.optional('only');
    const options = {
      only: only ? [only] : undefined,
      sampleTokens: samples?.id,
      overrideReason: values.optional('reason'),
    };
    onInstalled(await api.installPouch({ pouch: pouch.id, trustCard, ...options }));
  };
  const sampleField = (
    <FileField
      label="Sample tokens"
      hint="After the restart, a fresh token from each issuer shows which key really signs. The tokens stay here."
      many
      value={samples}
      onChange={setSamples}
    />
  );
  return (
    <Panel
      title="Install the pouch"
      lead={
        sets.length > 0
          ? `For this host it holds ${printable(sets.join(', '))}.`
          : 'It holds no delivery for this host.'
      }
      focus
    >
      <Warnings warnings={pouch.warnings} />
      <CheckWords words={pouch.pouchWords} of="pouch" sameOn="the workstation" />
      <UntrustedCards untrusted={untrusted} />
      <Form
        submit={trustCard ? 'The words match: trust and install' : 'Install'}
        working="Installing…"
        buttons={<Button onClick={onReset}>Start over</Button>}
        onSubmit={submit}
      >
        {again && sampleField}
        <details>
          <summary>More options</summary>
          <div className="stack">
            {!again && sampleField}
            {sets.length > 1 && (
              <SelectField
                label="Key sets to install"
                name="only"
                choices={[['', 'All'], ...new Set(sets)]}
              />
            )}
            <TextField
              label="Reason to install despite a refusal"
              name="reason"
              hint="Emergencies only, and one key set at a time. It also switches the signer before the lead time has passed."
            />
          </div>
        </details>
      </Form>
    </Panel>
  );
}

export function InstallPouch({ onReset }: { onReset: () => void }): ReactNode {
  const [pouch, setPouch] = useState<Arrived>();
  const [installed, setInstalled] = useState<PouchInstalled>();
  const [again, setAgain] = useState(false);
  const take = async ({ id }: { id: string }): Promise<void> =>
    setPouch({ id, ...(await api.previewInstall({ pouch: id })) });
  const repeat = (): void => {
    const failed = installed?.sets.flatMap((each) => ('error' in each ? each.set : [])) ?? [];
    setPouch(pouch && { ...pouch, untrusted: pouch.untrusted.filter(({ set }) => failed.includes(set)) });
    setInstalled(undefined);
    setAgain(true);
  };
  return (
    <>
      <Machines here="host" next={installed ? 'host-to-courier' : 'courier-to-host'} />
      {installed && <Result installed={installed} onAgain={repeat} onDone={onReset} />}
      {!installed && pouch && <Confirm {...{ pouch, again, onReset }} onInstalled={setInstalled} />}
      {!pouch && (
        <Panel
          title="Bring the pouch"
          lead="The one that the workstation wrote. This host takes its own deliveries from it."
        >
          <Receive what="the pouch" onTaken={take} />
        </Panel>
      )}
    </>
  );
}
