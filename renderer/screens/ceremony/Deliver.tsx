import { type ReactNode, useState } from 'react';
import type { Outgoing } from '../../../shared/documents/payloads';
import { hasCode } from '../../../shared/errors';
import type { SetView } from '../../../shared/keyset/views';
import type { Done } from '../../../shared/results';
import { HOST_STANDINGS } from '../../../shared/wording';
import { api } from '../../api';
import { Button } from '../../components/Button';
import { DialogButton, FormDialog } from '../../components/Dialog';
import { SelectField, TextArea, TextField } from '../../components/Fields';
import { Form, type Values } from '../../components/Form';
import { HandOver } from '../../components/HandOver';
import { Panel } from '../../components/Layout';
import { Notes } from '../../components/Notice';
import { Prose } from '../../components/Prose';
import { announce } from '../../state/announcement';
import { CardButton } from '../key-set/Publishing';
import { AcceptDocument } from './AcceptDocument';

type Sealed = Done & { delivery: Outgoing };

function Hosts({ set }: { set: SetView }): ReactNode {
  const forget = (host: string) =>
    function ForgetDialog(close: () => void): ReactNode {
      return (
        <FormDialog
          title={`Forget ${host}`}
          submit="Forget host"
          tone="danger"
          onClose={close}
          onSubmit={(values) => api.forgetHost({ set: set.name, host, reason: values.text('reason') })}
        >
          <p>
            Only for a host that will never sign again. The retirement gate stops waiting for its receipts.
          </p>
          <TextArea label="Reason" name="reason" required />
        </FormDialog>
      );
    };
  return (
    <Panel
      title="Signing hosts"
      lead="An old key is retired only after every one of them has reported the new signer."
    >
      <ul className="list">
        {set.hosts.map(({ name, recipient, standing }) => (
          <li key={recipient}>
            <div className="grow">
              <strong>{name}</strong>{' '}
              <span className={`badge state-${standing === 'current' ? 'active' : 'retiring'}`}>
                {HOST_STANDINGS[standing]}
              </span>
              <small className="path">{recipient}</small>
            </div>
            <DialogButton aria-label={`Forget ${name}`} dialog={forget(name)}>
              Forget…
            </DialogButton>
          </li>
        ))}
      </ul>
    </Panel>
  );
}

function Seal({ set, onSealed }: { set: SetView; onSealed: (sealed: Sealed) => void }): ReactNode {
  const due = set.hosts.find(({ standing }) => standing === 'needs-delivery') ?? set.hosts[0];
  const [host, setHost] = useState(due?.recipient ?? '');
  const [gated, setGated] = useState(false);
  const seal = async (values: Values): Promise<void> => {
    try {
      onSealed(
        await api.deliver({
          set: set.name,
          to: host || values.text('to'),
          hostName: values.optional('name'),
          overrideReason: values.optional('reason'),
        }),
      );
    } catch (error) {
      if (hasCode(error, 'delivery-gate')) setGated(true);
      throw error;
    }
  };
  const choices = [
    ...set.hosts.map(({ recipient, name }) => [recipient, name] as const),
    ['', 'Another host…'] as const,
  ];
  return (
    <Panel
      title="Seal a delivery"
      lead="The published keys, encrypted so that only one host can open them. Offline-only keys stay here."
    >
      <Form submit="Seal the delivery" onSubmit={seal}>
        {due && (
          <SelectField
            label="Host"
            choices={choices}
            value={host}
            onChange={({ target }) => setHost(target.value)}
          />
        )}
        {!host && (
          <div className="columns">
            <TextField
              label="The host's recipient"
              name="to"
              required
              placeholder="age1…"
              hint="From the Signing host screen, or from keyrite host init, on that machine."
            />
            <TextField label="A name for the host" name="name" />
          </div>
        )}
        {gated && (
          <TextArea
            label="Reason for not waiting"
            name="reason"
            hint="Only to deliver early. The journal keeps it."
          />
        )}
      </Form>
    </Panel>
  );
}

export function Deliver({ set }: { set: SetView }): ReactNode {
  const [sealed, setSealed] = useState<Sealed>();
  const done = (): void => setSealed(undefined);
  return (
    <>
      {sealed ? (
        <Panel
          title="Carry the delivery to its host"
          lead={
            <span className="wrap">
              <Prose>{sealed.summary}</Prose>
            </span>
          }
          actions={
            <>
              <CardButton set={set.name} />
              <Button onClick={done}>Done</Button>
            </>
          }
          focus
        >
          <Notes notes={["The host needs the set's card too.", ...sealed.notes]} />
          <HandOver document={sealed.delivery} />
        </Panel>
      ) : (
        <Seal set={set} onSealed={setSealed} />
      )}
      {set.hosts.length > 0 && (
        <>
          <Panel title="Bring back the install receipt">
            <AcceptDocument
              set={set.name}
              what="the receipt"
              onAccepted={(accepted) => {
                done();
                announce(accepted);
              }}
            />
          </Panel>
          <Hosts set={set} />
        </>
      )}
    </>
  );
}
