/** A routine rotation and an emergency. Both change the keys, publish the set and deliver it; the step is in the route. */
import { type ReactNode, useState } from 'react';
import type { SetView } from '../../../shared/keyset/views';
import type { Done } from '../../../shared/results';
import { api } from '../../api';
import { Button } from '../../components/Button';
import { CheckField, SelectField, TextArea } from '../../components/Fields';
import { Form, type Values } from '../../components/Form';
import { Loaded, Panel, Steps } from '../../components/Layout';
import { Notice } from '../../components/Notice';
import { shortKid, Time } from '../../components/Values';
import { announce } from '../../state/announcement';
import { useQuery } from '../../state/requests';
import { go } from '../../state/route';
import { Impact } from '../key-set/KeySteps';
import { Ceremony, ReceiveChallenge } from './Ceremony';
import { Deliver } from './Deliver';

interface WizardProps {
  set: SetView;
  step: string;
}

type Onward = (done?: Done) => void;
type OwnStep = [name: string, content: (onward: Onward) => ReactNode];

function Wizard({ set, step, screen, own }: WizardProps & { screen: string; own: OwnStep[] }): ReactNode {
  const index = Number(step) || 0;
  const onward: Onward = (done) => {
    go('set', set.name, screen, String(index + 1));
    announce(done ?? null);
  };
  const steps: OwnStep[] = [
    ...own,
    [
      'Publish',
      () => (
        <>
          <Ceremony
            set={set}
            onward={
              <div className="row">
                <Button tone="primary" onClick={() => onward()}>
                  Go on to delivery
                </Button>
              </div>
            }
          />
          <div className="row">
            <Button tone="quiet" onClick={() => onward()}>
              Seal the deliveries first, and bring the receipt later
            </Button>
          </div>
        </>
      ),
    ],
    [
      'Deliver',
      () => (
        <>
          <Deliver set={set} />
          <div className="row">
            <Button onClick={() => go('set', set.name)}>Finish</Button>
          </div>
        </>
      ),
    ],
  ];
  return (
    <>
      <Steps names={steps.map(([name]) => name)} current={index} />
      {steps[index]?.[1](onward)}
    </>
  );
}

function RotationPlan({ set, onward }: { set: SetView; onward: Onward }): ReactNode {
  return (
    <Panel
      title="What this rotation does"
      lead="Every step that is safe now, as one change to the vault."
      focus
    >
      <Loaded query={useQuery(() => api.previewRotation({ set: set.name }))}>
        {({ id: previewId, steps, readAt }) => (
          <Form
            submit="Rotate"
            working="Rotating…"
            disabled={!steps.some(({ ready }) => ready)}
            onSubmit={async () => onward(await api.rotate({ set: set.name, previewId }))}
          >
            {steps.map(({ ready, text }) => (
              <Notice key={text} tone={ready ? 'good' : 'warning'}>
                {text}
              </Notice>
            ))}
            <p className="muted">
              {readAt ? (
                <>
                  The live keys were last read at <Time>{readAt}</Time>.
                </>
              ) : (
                'The live keys have not been read yet.'
              )}
            </p>
          </Form>
        )}
      </Loaded>
    </Panel>
  );
}

export function Rotation({ set, step }: WizardProps): ReactNode {
  const own: OwnStep[] = [
    [
      'Check what is live',
      (onward) => (
        <>
          <ReceiveChallenge
            set={set}
            onAccepted={(accepted) => onward(accepted.notes.length > 0 ? accepted : undefined)}
          />
          <div className="row">
            <Button tone="quiet" onClick={() => onward()}>
              Skip, and go by what was last read
            </Button>
          </div>
        </>
      ),
    ],
    ['Rotate', (onward) => <RotationPlan set={set} onward={onward} />],
  ];
  return <Wizard set={set} step={step} screen="rotate" own={own} />;
}

function Revocation({ set, onward }: { set: SetView; onward: Onward }): ReactNode {
  const keys = set.keys.filter(({ state }) => state !== 'revoked');
  const [kid, setKid] = useState(keys[0]?.kid);
  if (kid === undefined) return <Notice>This set has no key to revoke.</Notice>;
  const revoke = async (values: Values): Promise<void> =>
    onward(
      await api.emergency({
        set: set.name,
        kid,
        reason: values.text('reason'),
        allExposed: values.checked('allExposed'),
      }),
    );
  return (
    <Panel
      title="Revoke and replace"
      lead="If it is the signer, another key takes over at once, without the usual wait. A revoked key is never taken back."
    >
      <Form submit="Revoke for good" tone="danger" onSubmit={revoke}>
        <SelectField
          label="The compromised key"
          choices={keys.map(
            (key) =>
              [key.kid, [shortKid(key.kid), key.state, key.label].filter(Boolean).join(' · ')] as const,
          )}
          onChange={({ target }) => setKid(target.value)}
        />
        <Impact set={set.name} kid={kid} />
        <CheckField
          label="Also revoke every other key that has been outside the vault"
          name="allExposed"
          hint="Choose this if a signing host was broken into: it held the successor too."
        />
        <TextArea label="What happened" name="reason" required />
      </Form>
    </Panel>
  );
}

export function Emergency({ set, step }: WizardProps): ReactNode {
  return (
    <Wizard
      set={set}
      step={step}
      screen="emergency"
      own={[['Revoke', (onward) => <Revocation set={set} onward={onward} />]]}
    />
  );
}
