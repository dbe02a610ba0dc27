import type { ReactNode } from 'react';
import type { ErrorCode } from '../../../shared/errors';
import { plural } from '../../../shared/text';
import type { VisitPlan } from '../../../shared/visit/views';
import { api } from '../../api';
import { ActionButton } from '../../components/ActionButton';
import { Button } from '../../components/Button';
import { Form } from '../../components/Form';
import { Panel } from '../../components/Layout';
import { Notice, Warnings } from '../../components/Notice';
import { CheckWords, Time } from '../../components/Values';
import { go } from '../../state/route';
import { ChooseSets } from './ChooseSets';
import { showPlan } from './routes';
import { SetPlans } from './SetPlans';

export function DiscardButton(): ReactNode {
  return (
    <ActionButton act={() => api.discardVisit({}).then(() => go('visit'))}>Put the pouch aside</ActionButton>
  );
}

export async function finish(plan: VisitPlan, typed?: string): Promise<void> {
  await api.finishVisit({ planId: plan.id, typed });
  go('visit', 'ending');
}

export function Clocks({ plan: { collectedAt, now } }: { plan: VisitPlan }): ReactNode {
  return (
    <p className="muted">
      {collectedAt && (
        <>
          The courier collected it at <Time>{collectedAt}</Time>.{' '}
        </>
      )}
      This machine reads <Time>{now}</Time>.
    </p>
  );
}

function Onward({ plan, buttons }: { plan: VisitPlan; buttons: ReactNode }): ReactNode {
  if (plan.again)
    return <Form submit="Get the same pouch again" buttons={buttons} onSubmit={() => finish(plan)} />;
  if (plan.stuck) return <div className="row">{buttons}</div>;
  if (!plan.signs)
    return <Form submit="Record what it shows" buttons={buttons} onSubmit={() => finish(plan)} />;
  return (
    <Form submit="Go on to the review" buttons={buttons} onSubmit={() => go('visit', 'review', plan.id)} />
  );
}

/** What can be mended here, without another pouch. */
function Remedies({ plan: { sets } }: { plan: VisitPlan }): ReactNode {
  const has = (...codes: ErrorCode[]): boolean =>
    sets.some(({ trouble }) => trouble && codes.includes(trouble.code));
  return (
    <>
      {has('clock-doubt') && (
        <Notice
          tone="warning"
          title="The clocks disagree"
          action={<ActionButton act={() => api.confirmVisitClock({})}>This clock is right</ActionButton>}
        >
          Compare both times with a watch. If a clock is wrong, or the pouch is over a week old, put the pouch
          aside, set that clock and collect again.
        </Notice>
      )}
      {has('token-missing', 'token-failed', 'hardware-unavailable') && (
        <Notice
          tone="warning"
          title="A hardware token is not at hand"
          action={
            <ActionButton act={() => api.planVisit({ afresh: true }).then(showPlan)}>Look again</ActionButton>
          }
        >
          Plug it in and look again, or go on without the sets that need it.
        </Notice>
      )}
    </>
  );
}

export function Plan({ plan, changed }: { plan: VisitPlan; changed: boolean }): ReactNode {
  const { sets, signs, again, questions } = plan;
  const busy = sets.filter(({ steps }) => steps.length > 0).length;
  const troubled = sets.filter(({ trouble }) => trouble).length;
  const lead = again
    ? 'This pouch has had its visit. Nothing is signed twice.'
    : signs
      ? `Steps for ${busy} of ${plural(sets.length, 'key set')}. Nothing has changed yet.`
      : troubled === sets.length
        ? 'Nothing can be signed.'
        : 'There is nothing to sign, so no witness is needed.';
  const buttons = (
    <>
      {!again && <ChooseSets plan={plan} />}
      {questions.hosts.length + questions.passphrases.length > 0 && (
        <Button onClick={() => go('visit')}>Back to the questions</Button>
      )}
      <DiscardButton />
    </>
  );
  return (
    <Panel
      title="The plan"
      lead={troubled > 0 ? `${lead} ${plural(troubled, 'set is', 'sets are')} in trouble.` : lead}
      focus
    >
      {changed && <Notice tone="warning">The plan has changed since you read it. Read it again.</Notice>}
      <CheckWords words={plan.checkWords} of="pouch" sameOn="the courier" />
      <Clocks plan={plan} />
      <Warnings warnings={plan.warnings} />
      <Remedies plan={plan} />
      <SetPlans sets={sets} done={again} />
      <Onward plan={plan} buttons={buttons} />
    </Panel>
  );
}
