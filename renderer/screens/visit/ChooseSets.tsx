/** Departing from the plan: rotating sets before their date, leaving some out, or timing new ones otherwise. */
import type { ReactNode } from 'react';
import { POLICY_NAMES } from '../../../shared/profiles/profile';
import { printable } from '../../../shared/text';
import type { Choices } from '../../../shared/visit/choices';
import type { VisitPlan } from '../../../shared/visit/views';
import { POLICY_LABELS } from '../../../shared/wording';
import { api } from '../../api';
import { Button } from '../../components/Button';
import { Dialog, DialogButton } from '../../components/Dialog';
import { CheckField, TextField } from '../../components/Fields';
import { Form, type Values } from '../../components/Form';
import { showPlan } from './routes';

const CHOICES = {
  rotate: {
    title: 'Rotate before the date',
    text: 'A visit rotates a set within 30 days of its date. The ticked sets are rotated today, if their waits have passed.',
  },
  skip: {
    title: 'Leave sets out',
    text: 'Nothing is done for the ticked sets. Tick none to take them all again.',
  },
};

async function planAgain(answers: Parameters<typeof api.planVisit>[0], close: () => void): Promise<void> {
  const plan = await api.planVisit(answers);
  close();
  showPlan(plan);
}

interface ChoiceProps {
  answer: keyof typeof CHOICES;
  names: string[];
  ticked: string[];
}

function Choice({ answer, names, ticked }: ChoiceProps): ReactNode {
  const { title, text } = CHOICES[answer];
  const dialog = (close: () => void): ReactNode => {
    const replan = (values: Values): Promise<void> =>
      planAgain({ [answer]: names.filter((name) => values.checked(name)) }, close);
    return (
      <Dialog title={title} onClose={close}>
        <Form submit="Plan again" buttons={<Button onClick={close}>Cancel</Button>} onSubmit={replan}>
          <p>{text}</p>
          {names.map((name) => (
            <CheckField
              key={name}
              label={printable(name)}
              name={name}
              defaultChecked={ticked.includes(name)}
            />
          ))}
        </Form>
      </Dialog>
    );
  };
  return <DialogButton dialog={dialog}>{title}…</DialogButton>;
}

function Timing({ given }: { given: Choices['policy'] }): ReactNode {
  const dialog = (close: () => void): ReactNode => {
    const replan = (values: Values): Promise<void> => {
      const policy = Object.fromEntries(
        POLICY_NAMES.flatMap((name) => (values.optional(name) ? [[name, values.text(name)]] : [])),
      );
      return planAgain({ policy }, close);
    };
    return (
      <Dialog title="Timing of the new sets" onClose={close}>
        <Form submit="Plan again" buttons={<Button onClick={close}>Cancel</Button>} onSubmit={replan}>
          <p>
            Written like 90s, 5m, 6h or 2d. A blank takes the profile's default. Give the token life now: a
            shorter one later does not apply to the adopted key.
          </p>
          <div className="columns">
            {POLICY_NAMES.map((name) => (
              <TextField key={name} label={POLICY_LABELS[name]} name={name} defaultValue={given[name]} />
            ))}
          </div>
        </Form>
      </Dialog>
    );
  };
  return <DialogButton dialog={dialog}>Timing…</DialogButton>;
}

export function ChooseSets({ plan: { sets, choices } }: { plan: VisitPlan }): ReactNode {
  const rotatable = sets.filter(({ adopts, trouble }) => !adopts && !trouble).map(({ name }) => name);
  return (
    <>
      {rotatable.length > 0 && (
        <Choice
          answer="rotate"
          names={rotatable}
          ticked={choices.rotate.length > 0 ? choices.rotate : rotatable}
        />
      )}
      {sets.some(({ adopts }) => adopts) && <Timing given={choices.policy} />}
      {sets.length > 1 && <Choice answer="skip" names={sets.map(({ name }) => name)} ticked={choices.skip} />}
    </>
  );
}
