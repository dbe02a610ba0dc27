import { ArrowRight, Eye, Hourglass, type LucideIcon, PenLine } from 'lucide-react';
import type { ReactNode } from 'react';
import { gatherCommon } from '../../../shared/common-texts';
import { printable } from '../../../shared/text';
import type { SetPlan } from '../../../shared/visit/views';
import { Notice, Warnings } from '../../components/Notice';
import { Prose } from '../../components/Prose';

export function SetHeading({ set: { name, adopts } }: { set: SetPlan }): ReactNode {
  return (
    <h3 className="wrap">
      {printable(name)} {adopts && <span className="badge info">new key set</span>}
    </h3>
  );
}

type Kind = [className: string, label: string, icon: LucideIcon, texts: string[]];

function Sentences({ kinds }: { kinds: Kind[] }): ReactNode {
  return (
    <ul className="sentences">
      {kinds.flatMap(([kind, label, Icon, texts]) =>
        texts.map((text, index) => (
          <li key={`${kind} ${index}`} className={kind}>
            <span>
              <Icon aria-hidden />
              {label}
            </span>
            <p>
              <Prose>{text}</Prose>
            </p>
          </li>
        )),
      )}
    </ul>
  );
}

/** Routine evidence is folded away, so that the steps stand out. What a new set is made from is not. */
function Story({ set: { adopts, learnt, steps, waits }, done }: { set: SetPlan; done: boolean }): ReactNode {
  const seen: Kind = ['learnt', 'Seen', Eye, learnt];
  const folded = learnt.length > 0 && steps.length > 0 && (done || !adopts);
  const rest: Kind[] = [
    ['step', done ? 'Signed' : 'To do', done ? PenLine : ArrowRight, steps],
    ['wait', 'Waiting', Hourglass, waits],
  ];
  return (
    <>
      <Sentences kinds={folded ? rest : [seen, ...rest]} />
      {folded && (
        <details>
          <summary>What the pouch showed</summary>
          <Sentences kinds={[seen]} />
        </details>
      )}
    </>
  );
}

export function Trouble({ set: { trouble } }: { set: SetPlan }): ReactNode {
  return (
    trouble && (
      <Notice tone="danger" title="Nothing is done for this set">
        <Prose>{trouble.message}</Prose> <code className="code">{trouble.code}</code>
      </Notice>
    )
  );
}

const rank = ({ trouble, steps, warnings }: SetPlan): number =>
  trouble ? 0 : steps.length + warnings.length > 0 ? 1 : 2;

/** Sets in trouble come first, and those with nothing to do come last. */
export function SetPlans({ sets: plans, done = false }: { sets: SetPlan[]; done?: boolean }): ReactNode {
  const { common, sets } = gatherCommon(plans, 'warnings', ({ name }) => name);
  return (
    <>
      <Warnings warnings={common} />
      {sets
        .sort((one, other) => rank(one) - rank(other))
        .map((set) => (
          <div key={set.name} className="set-plan" role="group" aria-label={set.name}>
            <SetHeading set={set} />
            <Trouble set={set} />
            <Story set={set} done={done} />
            {!set.trouble && set.steps.length + set.waits.length === 0 && (
              <p className="muted">Nothing is due.</p>
            )}
            <Warnings warnings={set.warnings} />
          </div>
        ))}
    </>
  );
}
