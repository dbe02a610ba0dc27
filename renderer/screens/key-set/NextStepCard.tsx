import { ArrowRight, Hourglass } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Action, NextStep } from '../../../shared/keyset/step';
import type { SetSummary, SetView } from '../../../shared/keyset/views';
import { printable } from '../../../shared/text';
import { formatTime, type Instant, roughly, secondsBetween } from '../../../shared/time';
import { describeDrift, describeOverdue, describeWhen } from '../../../shared/wording';
import { Button } from '../../components/Button';
import { Notes, Notice, Warnings } from '../../components/Notice';
import { Prose } from '../../components/Prose';
import { go } from '../../state/route';

/** Where each step is taken with single documents. A visit takes them all. The rest are taken on the set's own screen. */
const SINGLE_STEPS: Partial<Record<Action, [screen: string, label: string]>> = {
  publish: ['ceremony', 'Start the ceremony'],
  sign: ['ceremony', 'Review'],
  'accept-receipt': ['ceremony', 'Resume the ceremony'],
  'check-live': ['ceremony', 'Accept a challenge'],
  deliver: ['deliver', 'Deliver'],
  'accept-install': ['deliver', 'Accept the receipt'],
  rotate: ['rotate', 'Rotate'],
};

export function When({ next, now }: { next: NextStep; now: Instant }): ReactNode {
  const when = describeWhen(next, now);
  if (when === 'now') return when;
  const at = when.includes(formatTime(next.date)) ? next.date : (next.due ?? next.date);
  return `in ${roughly(secondsBetween(now, at))}, ${when}`;
}

interface NextStepProps {
  set: SetView;
  /** Lead on with single documents, not with a visit. */
  single?: boolean;
  /** The button for a step that is taken on the screen that shows this card. */
  here?: ReactNode;
}

export function NextStepCard({ set: { name, next, now, byVisit }, single, here }: NextStepProps): ReactNode {
  const step = SINGLE_STEPS[next.action];
  const pressing = describeWhen(next, now) === 'now';
  const Icon = pressing ? ArrowRight : Hourglass;
  const button = (label: string, ...to: string[]): ReactNode => (
    <Button tone={pressing ? 'primary' : 'plain'} onClick={() => go(...to)}>
      {label}
    </Button>
  );
  const onward = (): ReactNode => {
    if (!step) return here ?? button('Open', 'set', name);
    return single || (!byVisit && ['sign', 'accept-receipt'].includes(next.action))
      ? button(step[1], 'set', name, step[0])
      : button('Start a visit', 'visit');
  };
  return (
    <div className={pressing ? 'next-step ready' : 'next-step'}>
      <Icon aria-hidden />
      <div className="grow">
        <small>
          Next step: <When next={next} now={now} />
        </small>
        <strong className="wrap">{printable(next.title)}</strong>
        <p className="muted wrap">
          <Prose>{next.detail}</Prose>
        </p>
      </div>
      {onward()}
    </div>
  );
}

export function SetAlerts({ set: { alarms, overdue, drift, warnings } }: { set: SetSummary }): ReactNode {
  return (
    <>
      {alarms.length > 0 && (
        <Notice tone="danger">
          <Notes notes={alarms} />
        </Notice>
      )}
      {overdue.length > 0 && (
        <Notice tone="danger" title="Overdue">
          <Notes notes={overdue.map(describeOverdue)} />
        </Notice>
      )}
      {drift.length > 0 && (
        <Notice tone="warning" title="Drift: the live set differs from the last receipt">
          <Notes notes={drift.map(describeDrift)} />
        </Notice>
      )}
      <Warnings warnings={warnings} />
    </>
  );
}
