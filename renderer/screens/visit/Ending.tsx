import { CalendarPlus, Lock, Printer } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Done } from '../../../shared/results';
import { roughly, secondsBetween } from '../../../shared/time';
import type { VaultStatus } from '../../../shared/vault/views';
import type { VisitEnding } from '../../../shared/visit/views';
import { api } from '../../api';
import { ActionButton } from '../../components/ActionButton';
import { Button } from '../../components/Button';
import { HandOver } from '../../components/HandOver';
import { Panel } from '../../components/Layout';
import { Machines } from '../../components/Machines';
import { Notice } from '../../components/Notice';
import { Prose } from '../../components/Prose';
import { Task } from '../../components/Task';
import { Time } from '../../components/Values';
import { go } from '../../state/route';
import { BackUpButton } from '../vault/VaultWarnings';
import { SetPlans } from './SetPlans';
import { useTicks } from './ticks';

function Errands({ ending: { errands } }: { ending: VisitEnding }): ReactNode {
  return (
    <Panel title="Carry the pouch, in this order">
      <Machines
        here="workstation"
        next={errands[0]?.machine === 'host' ? 'courier-to-host' : 'workstation-to-courier'}
      />
      <ol className="errands">
        {errands.map(({ text }, index) => (
          <li key={index}>
            <Prose>{text}</Prose>
          </li>
        ))}
      </ol>
    </Panel>
  );
}

function NextVisit({ next, now }: { next: VisitEnding['next']; now: string }): ReactNode {
  if (!next) return <Panel title="The next visit" lead="No set has a date." />;
  const wait = secondsBetween(now, next.at);
  return (
    <Panel
      title="The next visit"
      actions={
        <ActionButton icon={CalendarPlus} act={() => api.saveCalendar({})}>
          Export dates…
        </ActionButton>
      }
    >
      <p className="wrap">
        <b>
          {wait > 0 ? (
            <>
              In {roughly(wait)}, on <Time>{next.at}</Time>.
            </>
          ) : (
            'As soon as you can.'
          )}
        </b>{' '}
        <Prose>{next.reason}</Prose>
      </p>
    </Panel>
  );
}

export function Ending({ ending, status }: { ending: VisitEnding; status: VaultStatus }): ReactNode {
  const { errands, outdated, backupDue, sets } = ending;
  const ticks = useTicks(ending);
  const carries = errands.length > 0 && !outdated;
  const troubled = sets.filter(({ trouble }) => trouble).map(({ name }) => name);
  const saveRecord = async (): Promise<Done | null> => {
    const done = await api.saveVisitRecord({});
    if (done) ticks.add('record');
    return done;
  };
  return (
    <>
      {outdated && (
        <Notice tone="danger" title="Do not carry this visit's pouch">
          {outdated}
        </Notice>
      )}
      {troubled.length > 0 && (
        <Notice tone="danger">{`Nothing was done for ${troubled.join(', ')}. The reasons are below.`}</Notice>
      )}
      <Panel
        title="Before you leave"
        lead={
          <>
            The visit of <Time>{ending.at}</Time> is in the vault.
            {errands.length === 0 && ' Nothing needs to be carried.'}
          </>
        }
        focus
      >
        <ol className="tasks">
          {carries && (
            <Task title="Take the outgoing pouch" done={ticks.has('pouch')}>
              <HandOver
                document={ending.pouch}
                sameOn="each machine that takes it"
                onHandedOver={() => ticks.add('pouch')}
              />
            </Task>
          )}
          <Task title="Back up the vault" done={!backupDue} action={<BackUpButton status={status} />}>
            <small>
              <Prose>{backupDue ?? 'The latest backup holds every key.'}</Prose>
            </small>
          </Task>
          <Task
            title="Keep the record"
            done={ticks.has('record')}
            action={
              <ActionButton icon={Printer} act={saveRecord}>
                Save record…
              </ActionButton>
            }
          >
            <small>A PDF to print, for you and the witness to sign. It lists what to carry where.</small>
          </Task>
        </ol>
      </Panel>
      {carries && <Errands ending={ending} />}
      <NextVisit next={ending.next} now={status.now} />
      <Panel
        title="What was done"
        lead={carries && 'Nothing is published or installed until the pouch has been carried.'}
      >
        <SetPlans sets={sets} done />
      </Panel>
      <div className="row">
        <ActionButton icon={Lock} act={() => (go(''), api.lockVault({}))}>
          Lock and leave
        </ActionButton>
        <Button onClick={() => go('')}>Back to the overview</Button>
      </div>
    </>
  );
}
