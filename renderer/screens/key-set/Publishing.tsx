/** Where a set is published, who carries it there, and its timing. */
import { Globe, IdCard } from 'lucide-react';
import type { ReactNode } from 'react';
import type { SetView } from '../../../shared/keyset/views';
import { PROFILES } from '../../../shared/profiles';
import { POLICY_NAMES } from '../../../shared/profiles/profile';
import type { Done } from '../../../shared/results';
import { plural } from '../../../shared/text';
import { formatDuration } from '../../../shared/time';
import { POLICY_LABELS } from '../../../shared/wording';
import { api } from '../../api';
import { ActionButton } from '../../components/ActionButton';
import { Dialog, DialogButton, FormDialog } from '../../components/Dialog';
import { TextArea, TextField } from '../../components/Fields';
import { HandOver } from '../../components/HandOver';
import { Loaded, Panel } from '../../components/Layout';
import { Facts, Kid, Time } from '../../components/Values';
import { useOnce } from '../../state/requests';
import { EditTargetButton } from './Mending';
import { PolicyFields, policyIn } from './PolicyFields';

const STATUS_WORDS = {
  unknown: 'could not be read',
  unread: 'not read yet',
  absent: 'not published yet',
  unapproved: 'awaits approval',
  live: 'live',
};

const PUBLISHERS: Record<SetView['publisher'], string> = {
  registry: 'The courier submits the keys to the registry.',
  site: 'The courier writes files, which you upload.',
  hosts: 'The signing hosts serve the keys. The courier only reads.',
};

export function Card({ set }: { set: string }): ReactNode {
  return (
    <Loaded query={useOnce(() => api.makeCard({ set }), set)}>
      {(card) => <HandOver document={card} sameOn="each machine that takes it" />}
    </Loaded>
  );
}

export function CardButton({ set }: { set: string }): ReactNode {
  const dialog = (close: () => void): ReactNode => (
    <Dialog title="The set's card" wide onClose={close}>
      <p>
        Couriers, signing hosts and auditors use it to recognise this set's documents. It holds no secret.
      </p>
      <Card set={set} />
    </Dialog>
  );
  return (
    <DialogButton icon={IdCard} dialog={dialog}>
      Card…
    </DialogButton>
  );
}

export function CatchUpButton({ set, primary }: { set: string; primary?: boolean }): ReactNode {
  const dialog = (close: () => void): ReactNode => (
    <FormDialog
      title="Go on with an older copy"
      submit="Catch up"
      tone="danger"
      onClose={close}
      onSubmit={(values) =>
        api.catchUp({ set, reason: values.text('reason'), serial: Number(values.text('serial')) })
      }
    >
      <p>
        Only for a restored vault whose newer copy is lost. It does not know of keys that were made, retired
        or revoked since, so check every key before you sign.
      </p>
      <TextArea label="Reason" name="reason" required />
      <TextField
        label="Serial"
        name="serial"
        type="number"
        min={0}
        hint="Only if a signing host refused a delivery and named one."
      />
    </FormDialog>
  );
  return (
    <DialogButton tone={primary ? 'primary' : 'plain'} dialog={dialog}>
      Catch up…
    </DialogButton>
  );
}

export function Publishing({ set }: { set: SetView }): ReactNode {
  const exportSite = async (): Promise<Done | null> => {
    const folder = await api.choosePath({
      title: "Choose the folder that stands for the web server's root",
      kind: 'folder',
    });
    return folder === null ? null : api.exportSite({ set: set.name, folder });
  };
  const prefixes = (close: () => void): ReactNode => (
    <FormDialog
      title="Prefixes"
      submit="Save prefixes"
      onClose={close}
      onSubmit={(values) => api.setPrefixes({ set: set.name, prefixes: values.list('prefixes') })}
    >
      <TextArea
        label="One to a line, or with commas between"
        name="prefixes"
        rows={6}
        required
        defaultValue={set.locations.join('\n')}
        hint="Adding one restarts every wait for activation."
      />
    </FormDialog>
  );
  const actions = (
    <>
      <CardButton set={set.name} />
      <EditTargetButton set={set} />
      {PROFILES[set.profile].publishing === 'registry' && (
        <DialogButton dialog={prefixes}>Prefixes…</DialogButton>
      )}
      <ActionButton icon={Globe} act={exportSite}>
        Export site…
      </ActionButton>
    </>
  );
  return (
    <Panel title="Published at" lead={PUBLISHERS[set.publisher]} actions={actions}>
      <ul className="list">
        {set.live.map(({ location, status, readAt, kids }) => (
          <li key={location}>
            <span className="path grow">{location}</span>
            {readAt && (
              <span className="muted">
                {plural(kids.length, 'key')} at <Time>{readAt}</Time>
              </span>
            )}
            <span className={status === 'live' ? 'badge state-active' : 'badge'}>{STATUS_WORDS[status]}</span>
          </li>
        ))}
        {set.couriers.map(({ fingerprint }) => (
          <li key={fingerprint}>
            <span className="grow">
              Pinned courier <Kid>{fingerprint}</Kid>
            </span>
            <ActionButton act={() => api.forgetCourier({ set: set.name, fingerprint })}>
              Stop trusting
            </ActionButton>
          </li>
        ))}
      </ul>
    </Panel>
  );
}

export function Timing({ set }: { set: SetView }): ReactNode {
  const profile = PROFILES[set.profile];
  const dialog = (close: () => void): ReactNode => (
    <FormDialog
      title="Timing"
      submit="Save timing"
      wide
      onClose={close}
      onSubmit={(values) => api.setPolicy({ set: set.name, policy: policyIn(values) })}
    >
      <PolicyFields profile={profile} policy={set.policy} />
    </FormDialog>
  );
  const value = (name: (typeof POLICY_NAMES)[number]): ReactNode => (
    <>
      <b>{formatDuration(set.policy[name])}</b>
      <small>
        Default {formatDuration(profile.policy[name])}. {profile.policyReasons[name]}
      </small>
    </>
  );
  return (
    <Panel title="Timing" actions={<DialogButton dialog={dialog}>Change timing…</DialogButton>}>
      <Facts facts={POLICY_NAMES.map((name) => [POLICY_LABELS[name], value(name)])} />
    </Panel>
  );
}
