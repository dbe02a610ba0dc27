import type { ReactNode } from 'react';
import { gatherCommon } from '../../../shared/common-texts';
import { printable } from '../../../shared/text';
import type { SetPlan, VisitPlan } from '../../../shared/visit/views';
import { Button } from '../../components/Button';
import { Panel } from '../../components/Layout';
import { Notes, Notice, Warnings } from '../../components/Notice';
import { CheckWords } from '../../components/Values';
import { Changes } from '../ceremony/Changes';
import { SignForm } from '../ceremony/SignForm';
import { Clocks, finish } from './Plan';
import { showPlan } from './routes';
import { SetHeading } from './SetPlans';

function SetReview({ set }: { set: SetPlan }): ReactNode {
  const { name, steps, review, hosts, warnings } = set;
  return (
    <div className="set-plan" role="group" aria-label={name}>
      <SetHeading set={set} />
      <Notes notes={steps} />
      {review && <Changes review={review} />}
      {hosts.length > 0 && (
        <p className="wrap">
          Private keys are sealed to <b>{printable(hosts.join(', '))}</b>.
        </p>
      )}
      <Warnings warnings={warnings} />
    </div>
  );
}

export function WitnessReview({ plan }: { plan: VisitPlan }): ReactNode {
  const { sets, confirmation } = plan;
  const { common, sets: changing } = gatherCommon(
    sets.filter(({ steps }) => steps.length > 0),
    'warnings',
    ({ name }) => name,
  );
  const troubled = sets.filter(({ trouble }) => trouble).map(({ name }) => name);
  return (
    <Panel
      title="Review with the witness"
      lead="Read the check words aloud, and have the witness confirm each change."
      focus
    >
      <CheckWords words={plan.checkWords} of="pouch" sameOn="the courier" />
      <Clocks plan={plan} />
      <Warnings warnings={[...plan.warnings, ...common]} />
      {troubled.length > 0 && (
        <Notice tone="danger">{`Left out, for the reasons in the plan: ${troubled.join(', ')}.`}</Notice>
      )}
      {changing.map((set) => (
        <SetReview key={set.name} set={set} />
      ))}
      <SignForm
        key={plan.id}
        submit="Sign"
        confirmation={confirmation}
        buttons={<Button onClick={() => showPlan(plan)}>Back to the plan</Button>}
        onSign={(typed) => finish(plan, typed || undefined)}
      />
    </Panel>
  );
}
