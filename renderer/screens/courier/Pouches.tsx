/** What came of collecting a pouch, and of submitting one. */
import type { ReactNode } from 'react';
import type { Collected, PouchSubmitted, SetResult } from '../../../shared/courier/results';
import { afterSubmitting, isTrustable, isWorthRetrying } from '../../../shared/courier/wording';
import { plural, printable } from '../../../shared/text';
import { Button } from '../../components/Button';
import { HandOver } from '../../components/HandOver';
import { Panel } from '../../components/Layout';
import { Notice, Refusal, Warnings } from '../../components/Notice';
import { CheckWords } from '../../components/Values';
import type { Action } from '../../state/requests';

/** Trouble comes first. */
function SetResults({ sets }: { sets: SetResult[] }): ReactNode {
  const rank = ({ error, warnings }: SetResult): number => (error ? 0 : warnings.length > 0 ? 1 : 2);
  return (
    <ul className="courier-sets" aria-label="Each key set">
      {[...sets]
        .sort((one, other) => rank(one) - rank(other))
        .map(({ name, summary, warnings, error }, index) => (
          <li key={index}>
            <p>
              <strong>{printable(name)}</strong> <span className="muted">{printable(summary ?? '')}</span>
            </p>
            {error && (
              <Notice tone="danger">
                {printable(error.message)} <code className="code">{error.code}</code>
              </Notice>
            )}
            <Warnings warnings={warnings} />
          </li>
        ))}
    </ul>
  );
}

interface ResultProps {
  action: Action;
  onAgain: (trustCard: boolean) => void;
  onDone: () => void;
}

export function CollectedPouch({
  collected,
  action,
  onAgain,
  onDone,
}: ResultProps & { collected: Collected }): ReactNode {
  const { pouch, sets, compare, receipts, warnings, complete } = collected;
  const again = (
    <Button busy={action.busy} onClick={() => onAgain(false)}>
      Collect again
    </Button>
  );
  return (
    <Panel
      title="Pouch for the workstation"
      lead={`It holds ${plural(sets.filter(({ error }) => !error).length, 'key set')} and ${plural(receipts, 'receipt')}. Carry it to the workstation for the visit.`}
      actions={<Button onClick={onDone}>Done</Button>}
      focus
    >
      {!complete && (
        <Notice tone="warning" title="The pouch lacks each set that failed" action={again}>
          The others can go ahead. To mend a set, use its “Set up…” below, then collect again.
        </Notice>
      )}
      <Refusal failure={action.failure} />
      <Warnings warnings={warnings} />
      <SetResults sets={sets} />
      {compare.length > 0 && (
        <details>
          <summary>Check the {plural(compare.length, 'document')} that you brought</summary>
          <div className="stack">
            {compare.map(({ kind, set, machine, checkWords }, index) => (
              <CheckWords
                key={index}
                words={checkWords}
                of={`${kind} for ${printable(set)}`}
                sameOn={machine}
              />
            ))}
          </div>
        </details>
      )}
      <HandOver key={pouch.text} document={pouch} sameOn="the workstation" />
    </Panel>
  );
}

export function SubmittedPouch({
  submitted,
  action,
  onAgain,
  onDone,
}: ResultProps & { submitted: PouchSubmitted }): ReactNode {
  const { checkWords, sets, warnings, complete } = submitted;
  const warned = sets.some((set) => set.warnings.length > 0);
  const untrusted = sets.some(({ error, unpinned }) => unpinned ?? isTrustable(error));
  const again = !complete && isWorthRetrying(sets) && (
    <Button tone="primary" busy={action.busy} onClick={() => onAgain(false)}>
      Submit again
    </Button>
  );
  return (
    <Panel title="Pouch from the workstation" actions={<Button onClick={onDone}>Done</Button>} focus>
      <Notice
        tone={!complete ? 'danger' : warned ? 'warning' : 'good'}
        title={complete ? 'Submitted' : 'Not everything was submitted'}
        action={again}
      >
        {afterSubmitting(submitted)}
      </Notice>
      <Refusal failure={action.failure} />
      <Warnings warnings={warnings} />
      <SetResults sets={sets} />
      <CheckWords words={checkWords} of="pouch" sameOn="the workstation" />
      {untrusted && (
        <div className="row">
          <Button tone="danger" onClick={() => onAgain(true)}>
            The words match: trust its cards
          </Button>
        </div>
      )}
    </Panel>
  );
}
