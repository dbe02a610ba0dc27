import { Printer } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Taken } from '../../../shared/api/shell';
import { formatTime } from '../../../shared/time';
import type { VaultStatus } from '../../../shared/vault/views';
import { api } from '../../api';
import { ActionButton } from '../../components/ActionButton';
import { Button, Link } from '../../components/Button';
import { Panel } from '../../components/Layout';
import { Machines } from '../../components/Machines';
import { Notice } from '../../components/Notice';
import { Receive } from '../../components/Receive';
import { useQuery } from '../../state/requests';
import { go } from '../../state/route';
import { useTicks } from './ticks';

export async function receivePouch({ id }: Taken): Promise<void> {
  await api.planVisit({ input: id });
  go('visit');
}

function LastVisit(): ReactNode {
  const { data: ending } = useQuery(() => api.lastVisit({}));
  const ticks = useTicks(ending);
  if (!ending) return null;
  const when = formatTime(ending.at);
  if (ending.errands.length > 0 && !ending.outdated && !ticks.has('pouch'))
    return (
      <Notice
        tone="warning"
        action={<Button onClick={() => go('visit', 'ending')}>Finish that visit</Button>}
      >
        {`The pouch of the visit of ${when} has not been saved or shown here yet.`}
      </Notice>
    );
  return (
    <p className="muted">
      The last visit was on {when}. <Link to={['visit', 'ending']}>Its pouch and record</Link> can be saved
      again.
    </p>
  );
}

/** Where a visit begins. `compact` leaves out the picture, once there is a list of sets to make room for. */
export function Start({ status, compact }: { status: VaultStatus; compact?: boolean }): ReactNode {
  const lead =
    status.sets.length > 0
      ? 'Collect on the courier, and bring its pouch here. Nothing changes until you have read the plan.'
      : 'Make a report on each signing host, collect them on the courier, and bring its pouch here. The visit makes the key sets.';
  return (
    <Panel
      title="Start a visit"
      lead={lead}
      actions={
        <ActionButton icon={Printer} act={() => api.saveVisitScript({})}>
          Script to print…
        </ActionButton>
      }
    >
      {!compact && <Machines here="workstation" next="courier-to-workstation" />}
      <Receive what="the pouch" onTaken={receivePouch} />
      <LastVisit />
    </Panel>
  );
}

/** For the overview: the way into a new visit, or back into the one under way. */
export function StartOrResume({ status }: { status: VaultStatus }): ReactNode {
  const { data: underWay } = useQuery(() => api.isVisitUnderWay({}));
  if (!underWay) return <Start status={status} compact={status.sets.length > 0} />;
  return (
    <Notice
      title="A visit is under way"
      action={
        <Button tone="primary" onClick={() => go('visit')}>
          Resume the visit
        </Button>
      }
    >
      Its pouch has been received, and nothing has been signed.
    </Notice>
  );
}
