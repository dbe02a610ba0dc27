import { Play, Square } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import type { RehearsalStep } from '../../shared/results';
import { api } from '../api';
import { ActionButton } from '../components/ActionButton';
import { Button } from '../components/Button';
import { Page, Panel } from '../components/Layout';
import { Notice, Refusal } from '../components/Notice';
import { Prose } from '../components/Prose';
import { Facts } from '../components/Values';
import { useAction, useQuery } from '../state/requests';

function Step({ step: { hour, role, title, detail, refused } }: { step: RehearsalStep }): ReactNode {
  return (
    <li>
      <span className="muted when">
        Day {Math.floor(hour / 24) + 1}, hour {hour % 24}
      </span>
      <span className="badge role">{role}</span>
      <div className="grow">
        <strong>{title}</strong>{' '}
        {refused && <span className="badge state-retiring">refused, as it should be</span>}
        <small className="wrap">
          <Prose>{detail}</Prose>
        </small>
      </div>
    </li>
  );
}

function Practice(): ReactNode {
  const { data: practice } = useQuery(() => api.practice({}));
  const start = async (): Promise<void> => {
    const folder = await api.choosePath({
      title: "Choose an empty folder for the practice origin's key",
      kind: 'folder',
    });
    if (folder !== null) await api.startPractice({ folder });
  };
  const button = practice ? (
    <ActionButton icon={Square} act={() => api.stopPractice({})}>
      Stop the registry
    </ActionButton>
  ) : (
    <ActionButton icon={Play} act={start}>
      Start a practice registry…
    </ActionButton>
  );
  return (
    <Panel
      title="Practise by hand"
      lead="A loopback registry and a throwaway origin key, to use with a vault made for the purpose. This window can be the courier too."
      actions={button}
    >
      {practice && (
        <Facts
          facts={[
            ['Registry', practice.registry],
            ['Prefixes', practice.prefixes.join(', ')],
            ["Origin's key folder", practice.keyFolder],
          ]}
        />
      )}
    </Panel>
  );
}

export function Rehearse(): ReactNode {
  const action = useAction();
  const [steps, setSteps] = useState<RehearsalStep[]>([]);
  const [passed, setPassed] = useState(false);
  useEffect(
    () => window.keyrite.on('rehearsalStep', (step) => setSteps((earlier) => [...earlier, step])),
    [],
  );
  const play = async (): Promise<void> => {
    setSteps([]);
    setPassed(false);
    setSteps(await api.rehearse({}));
    setPassed(true);
  };
  const last = steps.at(-1);

  return (
    <Page title="Rehearse">
      <p className="rehearsal-mark">
        <b>REHEARSAL</b> Throwaway keys, a vault in memory and a registry on loopback. It cannot touch a real
        vault.
      </p>
      <Panel
        title="Watch a whole rotation"
        lead="Four days on a fast clock, with tokens being issued and verified throughout."
        actions={
          <Button tone="primary" icon={Play} busy={action.busy} onClick={() => action.run(play)}>
            {passed ? 'Play again' : 'Play the rehearsal'}
          </Button>
        }
      >
        <Refusal failure={action.failure} />
        <div role="status">
          {passed && (
            <Notice
              tone="good"
              title="The rehearsal passed: the key was rotated, and no valid token was rejected."
            />
          )}
        </div>
        {last && (
          <>
            <div className="figures">
              <p>
                <b>{last.hour}</b> hours
              </p>
              <p>
                <b>{last.tokens.verified}</b> token checks passed
              </p>
              <p>
                <b>{last.tokens.rejected}</b> rejected
              </p>
            </div>
            <ol className="list rehearsal-steps">
              {steps.map((step, index) => (
                <Step key={index} step={step} />
              ))}
            </ol>
          </>
        )}
      </Panel>
      <Practice />
    </Page>
  );
}
