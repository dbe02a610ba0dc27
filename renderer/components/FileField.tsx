import type { ReactNode } from 'react';
import type { Taken } from '../../shared/api/shell';
import { api } from '../api';
import { useAction } from '../state/requests';
import { ChosenField } from './Fields';
import { Refusal } from './Notice';

interface FileFieldProps {
  label: string;
  hint?: string;
  many?: boolean;
  value: Taken | undefined;
  onChange: (taken: Taken | undefined) => void;
}

/** A file that lives on this machine, such as a CA certificate. Main reads it; the renderer sees its name. */
export function FileField({ many, value, onChange, ...labels }: FileFieldProps): ReactNode {
  const action = useAction();
  const choose = async (): Promise<void> =>
    onChange((await api.takeFiles({ title: labels.label, kind: many ? 'files' : 'file' })) ?? value);
  return (
    <>
      <ChosenField
        {...labels}
        chosen={value?.names.join(', ')}
        onChoose={() => action.run(choose)}
        onClear={() => onChange(undefined)}
      />
      <Refusal failure={action.failure} />
    </>
  );
}
