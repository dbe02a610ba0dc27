import { CalendarPlus, KeyRound, Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import type { SetSummary } from '../../shared/keyset/views';
import { PROFILES } from '../../shared/profiles';
import { plural } from '../../shared/text';
import type { VaultStatus } from '../../shared/vault/views';
import { api } from '../api';
import { ActionButton } from '../components/ActionButton';
import { Button, Link } from '../components/Button';
import { Empty, Page } from '../components/Layout';
import { go } from '../state/route';
import { NextStepCard, SetAlerts } from './key-set/NextStepCard';
import { ClockNotice, VaultWarnings } from './vault/VaultWarnings';

function SetCard({ set }: { set: SetSummary }): ReactNode {
  return (
    <section className="panel set-card" aria-label={set.name}>
      <header className="row">
        <h2>
          <Link to={['set', set.name]}>{set.name}</Link>
        </h2>
        <span className="badge">{PROFILES[set.profile].title}</span>
        <span className="muted path grow">{set.address}</span>
        <span className="muted">{plural(set.keyCount, 'key')}</span>
      </header>
      <SetAlerts set={set} />
      <NextStepCard set={set} />
    </section>
  );
}

export function Overview({ status }: { status: VaultStatus }): ReactNode {
  const actions = (
    <>
      <ActionButton icon={CalendarPlus} act={() => api.saveCalendar({})}>
        Export dates…
      </ActionButton>
      <Button icon={Plus} onClick={() => go('new-set')}>
        New key set
      </Button>
    </>
  );
  return (
    <Page
      title="Overview"
      lead={<span className="path">{status.path}</span>}
      actions={status.sets.length > 0 && actions}
    >
      <ClockNotice status={status} />
      <VaultWarnings status={status} />
      {status.sets.map((set) => (
        <SetCard key={set.name} set={set} />
      ))}
      {status.sets.length === 0 && (
        <Empty icon={KeyRound} title="This vault has no key set yet">
          <p>
            A key set holds the keys of one issuer: a Pelican origin's namespaces, a Kubernetes cluster, or
            any OIDC issuer.
          </p>
          <Button tone="primary" icon={Plus} onClick={() => go('new-set')}>
            New key set
          </Button>
        </Empty>
      )}
    </Page>
  );
}
