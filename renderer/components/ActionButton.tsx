import type { ComponentProps, ReactNode } from 'react';
import type { Done } from '../../shared/results';
import { announce } from '../state/announcement';
import { useAction } from '../state/requests';
import { Button } from './Button';
import { Dialog } from './Dialog';
import { Refusal } from './Notice';

/** A button that acts at once. It announces what it did, or shows why it could not. */
export function ActionButton({
  act,
  ...button
}: { act: () => Promise<Done | null | void> } & ComponentProps<typeof Button>): ReactNode {
  const action = useAction();
  return (
    <>
      <Button
        {...button}
        busy={action.busy}
        onClick={() => action.run(async () => announce((await act()) ?? null))}
      />
      {action.failure && (
        <Dialog title="That was not done" onClose={action.clear}>
          <Refusal failure={action.failure} />
        </Dialog>
      )}
    </>
  );
}
