import { Equal, Minus, Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Review, ReviewGroup } from '../../../shared/documents/review';
import { api } from '../../api';
import { TextField } from '../../components/Fields';
import { Form } from '../../components/Form';
import { Panel } from '../../components/Layout';
import { Notes, Notice } from '../../components/Notice';
import { CheckWords, Facts, Kid, StateBadge, Time } from '../../components/Values';

const CHANGES = { added: [Plus, 'Added'], kept: [Equal, 'Kept'], removed: [Minus, 'Removed'] } as const;

function Group({ group: { locations, registers, authorisedBy, keys } }: { group: ReviewGroup }): ReactNode {
  return (
    <div className="review-group">
      <h3 className="path">
        {locations.join(', ')} {registers && <span className="badge">first registration</span>}
      </h3>
      <ul className="list">
        {keys.map(({ change, kid, thumbprint, state, label }) => {
          const [Icon, word] = CHANGES[change];
          return (
            <li key={`${thumbprint} ${kid}`} className={change}>
              <span className="change">
                <Icon aria-hidden />
                {word}
              </span>
              <div className="grow">
                <Kid>{kid}</Kid>
                {label && <small>{label}</small>}
              </div>
              <StateBadge state={state} />
            </li>
          );
        })}
      </ul>
      {authorisedBy && (
        <p className="muted">
          Authorised by <Kid>{authorisedBy}</Kid>
        </p>
      )}
    </div>
  );
}

export function ReviewPanel({ review, buttons }: { review: Review; buttons: ReactNode }): ReactNode {
  const [typed, setTyped] = useState('');
  const { confirmation, address, endpoint } = review;
  return (
    <Panel
      title={`Review bundle ${review.serial}`}
      lead="Read the check words aloud, and have the witness confirm each change."
      focus
    >
      <CheckWords words={review.checkWords} of="challenge" />
      <Facts
        facts={[
          ['Publish at', endpoint === address ? address : `${address} (${endpoint})`],
          [
            'Challenge made',
            <span key="times">
              <Time>{review.challengeAt}</Time>; this machine reads <Time>{review.now}</Time>
            </span>,
          ],
        ]}
      />
      {review.groups.map((group) => (
        <Group key={group.locations[0]} group={group} />
      ))}
      {review.warnings.length > 0 && (
        <Notice tone="warning">
          <Notes notes={review.warnings} />
        </Notice>
      )}
      <Form
        submit="Sign the bundle"
        working="Signing…"
        tone={confirmation ? 'danger' : 'primary'}
        disabled={confirmation !== null && typed.trim() !== confirmation}
        buttons={buttons}
        onSubmit={() => api.signBundle({ set: review.set, reviewId: review.id, typed })}
      >
        {confirmation && (
          <TextField
            label={`This removes a live key. Type "${confirmation}" to confirm`}
            value={typed}
            onChange={({ target }) => setTyped(target.value)}
          />
        )}
      </Form>
    </Panel>
  );
}
