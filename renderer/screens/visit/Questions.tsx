/** What only the operator can settle: whether the other machines are the right ones, and the reports' passphrases. */
import type { ReactNode } from 'react';
import { KeyriteError } from '../../../shared/errors';
import { printable, quote } from '../../../shared/text';
import type { VisitPlan } from '../../../shared/visit/views';
import { api } from '../../api';
import { CheckField, TextField } from '../../components/Fields';
import { Form, type Values } from '../../components/Form';
import { Panel } from '../../components/Layout';
import { Notice } from '../../components/Notice';
import { CheckWords } from '../../components/Values';
import { DiscardButton } from './Plan';
import { showPlan } from './routes';

export const hasQuestions = ({ questions: { courier, hosts, passphrases } }: VisitPlan): boolean =>
  courier !== null || hosts.length > 0 || passphrases.length > 0;

const namesIn = (items: { name: string }[]): string[] => [...new Set(items.map(({ name }) => name))];

function Courier({ plan: { questions, checkWords } }: { plan: VisitPlan }): ReactNode {
  if (!questions.courier) return null;
  return (
    <div className="question">
      <h3>{questions.courier.changed ? "The courier's key has changed" : 'A new courier'}</h3>
      {questions.courier.changed && (
        <Notice tone="danger">
          This pouch is not from the courier that you trusted before. Go on only if you know why, such as a
          new or reinstalled machine.
        </Notice>
      )}
      <CheckWords words={checkWords} of="pouch" sameOn="the courier" />
      <CheckField label="The courier shows these same six words" name="courier" required />
    </div>
  );
}

function Host({ name, plan: { questions } }: { name: string; plan: VisitPlan }): ReactNode {
  const reports = questions.hosts.filter((host) => host.name === name);
  const locked = questions.passphrases.filter((host) => host.name === name);
  return (
    <div className="question">
      <h3 className="wrap">The host {printable(name)}</h3>
      {reports.map(({ set, checkWords }) => (
        <CheckWords key={set} words={checkWords} of={`report for ${printable(set)}`} sameOn={name} />
      ))}
      {reports.length > 0 && (
        <CheckField
          label={`${printable(name)} showed these same words`}
          name={`host ${name}`}
          hint="It will get private keys. Left unticked, it gets none, and its sets wait."
        />
      )}
      {locked.map(({ set }) => (
        <TextField
          key={set}
          label={`Passphrase of the report for ${printable(set)} from ${printable(name)}`}
          name={`passphrase ${name} ${set}`}
          type="password"
          hint={
            locked.length > 1 && set !== locked[0]?.set
              ? 'Leave it blank if it is the same as above.'
              : 'The one-time passphrase that the host showed: its words, with spaces.'
          }
        />
      ))}
    </div>
  );
}

async function answer({ questions }: VisitPlan, values: Values): Promise<void> {
  const typed = questions.passphrases.flatMap(({ name, set }) => {
    const keyPassphrase = values.optional(`passphrase ${name} ${set}`);
    return keyPassphrase === undefined ? [] : { name, set, keyPassphrase };
  });
  const plan = await api.planVisit({
    ...(values.checked('courier') && { trustCourier: true }),
    trustHosts: namesIn(questions.hosts).filter((name) => values.checked(`host ${name}`)),
    keyPassphrases: typed.map(({ keyPassphrase }) => keyPassphrase),
  });
  const wrong = typed.find((each) =>
    plan?.questions.passphrases.some(({ name, set }) => name === each.name && set === each.set),
  );
  if (wrong)
    throw new KeyriteError(
      'wrong-passphrase',
      `That passphrase does not open the report for ${quote(wrong.set)} from ${quote(wrong.name)}. Type it as the host showed it. If it is lost, make a new report there.`,
    );
  // A question that was left open holds up only its own sets, and the plan says so.
  showPlan(plan);
}

export function Questions({ plan }: { plan: VisitPlan }): ReactNode {
  const { hosts, passphrases } = plan.questions;
  return (
    <Panel
      title="Check who sent this"
      lead="Asked once for each machine. If a word differs, put the pouch aside."
      focus
    >
      <Form
        submit="Go on to the plan"
        working="Checking…"
        buttons={<DiscardButton />}
        onSubmit={(values) => answer(plan, values)}
      >
        <Courier plan={plan} />
        {namesIn([...hosts, ...passphrases]).map((name) => (
          <Host key={name} name={name} plan={plan} />
        ))}
      </Form>
    </Panel>
  );
}
