/** What an install or a report has to say. Nothing is green while a warning stands. */
import type { ReactNode } from 'react';
import type { Installation } from '../../../shared/host/results';
import { Notes, Notice } from '../../components/Notice';

export function Warnings({ warnings }: { warnings: string[] }): ReactNode {
  return warnings.map((warning) => (
    <Notice key={warning} tone="warning">
      {warning}
    </Notice>
  ));
}

export function BeforeLeaving({ notes }: { notes: string[] }): ReactNode {
  return (
    notes.length > 0 && (
      <Notice title="Before you leave">
        <Notes notes={notes} />
      </Notice>
    )
  );
}

export function InstallOutcome({ result }: { result: Installation }): ReactNode {
  const { signer, kept, changes, warnings } = result;
  const notes = result.notes.filter((note) => !warnings.includes(note));
  return (
    <>
      <Warnings warnings={warnings} />
      <Notice
        tone={warnings.length > 0 ? 'info' : 'good'}
        title={
          kept ? `This host keeps ${signer} as its signer.` : `This host now has ${signer} as its signer.`
        }
      >
        <Notes notes={changes.length > 0 ? changes : ['No file needed changing.']} />
      </Notice>
      <BeforeLeaving notes={notes} />
    </>
  );
}
