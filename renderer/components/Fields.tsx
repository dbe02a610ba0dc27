/** Labelled inputs. Give one a `name` and the `Form` around it reads its value. */
import { FolderOpen, X } from 'lucide-react';
import { type ComponentProps, type ReactNode, useId } from 'react';
import { api } from '../api';
import { useAction } from '../state/requests';
import { Button } from './Button';

interface Labelled {
  label: string;
  hint?: ReactNode;
}

interface ControlIds {
  id: string;
  'aria-describedby': string | undefined;
}

function Field({
  label,
  hint,
  children,
}: Labelled & { children: (ids: ControlIds) => ReactNode }): ReactNode {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      {children({ id, 'aria-describedby': hint ? `${id}-hint` : undefined })}
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

export function TextField({ label, hint, ...rest }: Labelled & ComponentProps<'input'>): ReactNode {
  return <Field {...{ label, hint }}>{(ids) => <input {...ids} autoComplete="off" {...rest} />}</Field>;
}

export function TextArea({ label, hint, ...rest }: Labelled & ComponentProps<'textarea'>): ReactNode {
  return <Field {...{ label, hint }}>{(ids) => <textarea {...ids} rows={2} {...rest} />}</Field>;
}

type Choice = string | readonly [value: string, label: string];

export function SelectField({
  label,
  hint,
  choices,
  ...rest
}: Labelled & { choices: readonly Choice[] } & ComponentProps<'select'>): ReactNode {
  const pairs = choices.map((choice) => (typeof choice === 'string' ? [choice, choice] : choice));
  return (
    <Field {...{ label, hint }}>
      {(ids) => (
        <select {...ids} {...rest}>
          {pairs.map(([value, text]) => (
            <option key={value} value={value}>
              {text}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

export function CheckField({ label, hint, ...rest }: Labelled & ComponentProps<'input'>): ReactNode {
  const id = useId();
  return (
    <div className="check-field">
      <input id={id} type="checkbox" aria-describedby={hint ? `${id}-hint` : undefined} {...rest} />
      <div>
        <label htmlFor={id}>{label}</label>
        {hint && <small id={`${id}-hint`}>{hint}</small>}
      </div>
    </div>
  );
}

interface ChosenProps extends Labelled {
  chosen: string | undefined;
  onChoose: () => void;
  onClear?: (() => void) | undefined;
}

/** A place or file that is chosen in a system dialog. */
export function ChosenField({ label, hint, chosen, onChoose, onClear }: ChosenProps): ReactNode {
  const id = useId();
  return (
    <div className="field" role="group" aria-labelledby={id}>
      <span id={id} className="label">
        {label}
      </span>
      <div className="row">
        <Button icon={FolderOpen} aria-label={`Choose: ${label}`} onClick={onChoose}>
          Choose…
        </Button>
        <span className={chosen ? 'path grow' : 'muted grow'}>{chosen ?? 'Not chosen'}</span>
        {chosen && onClear && (
          <Button tone="quiet" icon={X} aria-label={`Clear: ${label}`} onClick={onClear} />
        )}
      </div>
      {hint && <small>{hint}</small>}
    </div>
  );
}

interface PathProps extends Labelled {
  kind: 'folder' | 'file' | 'new';
  suggestedName?: string;
  optional?: boolean;
  value: string | undefined;
  onChange: (path: string | undefined) => void;
}

export function PathField({
  kind,
  suggestedName: name,
  optional,
  value,
  onChange,
  ...labels
}: PathProps): ReactNode {
  const action = useAction();
  const choose = async (): Promise<void> =>
    onChange((await api.choosePath({ title: labels.label, kind, name })) ?? value);
  return (
    <ChosenField
      {...labels}
      chosen={value}
      onChoose={() => action.run(choose)}
      onClear={optional ? () => onChange(undefined) : undefined}
    />
  );
}
