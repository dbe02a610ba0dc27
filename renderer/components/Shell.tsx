/** What surrounds every screen: banners, navigation and the last announcement. */
import {
  ArrowLeftRight,
  Drama,
  FileSearch,
  FlaskConical,
  House,
  KeyRound,
  LayoutDashboard,
  Lock,
  type LucideIcon,
  ScrollText,
  Server,
  Settings,
  X,
} from 'lucide-react';
import type { ReactNode } from 'react';
import type { SessionView } from '../../shared/api/shell';
import type { VaultStatus } from '../../shared/vault/views';
import { api } from '../api';
import { announce, announcement } from '../state/announcement';
import { useRoute } from '../state/route';
import { useStore } from '../state/store';
import { ActionButton } from './ActionButton';
import { Button, Link } from './Button';
import { Logo } from './Logo';
import { Notes, Notice } from './Notice';

function Item({ to, icon: Icon, children }: { to: string[]; icon: LucideIcon; children: string }): ReactNode {
  const route = useRoute();
  return (
    <Link to={to} aria-current={to.every((part, index) => part === route[index]) ? 'page' : undefined}>
      <Icon aria-hidden />
      <span>{children}</span>
    </Link>
  );
}

function Navigation({ session, status }: { session: SessionView; status: VaultStatus | null }): ReactNode {
  return (
    <nav aria-label="Main">
      <div className="brand">
        <Logo />
        Keyrite
      </div>
      {status ? (
        <>
          <Item to={['']} icon={LayoutDashboard}>
            Overview
          </Item>
          <div className="nav-sets">
            {status.sets.map(({ name }) => (
              <Item key={name} to={['set', name]} icon={KeyRound}>
                {name}
              </Item>
            ))}
          </div>
          <Item to={['journal']} icon={ScrollText}>
            Journal
          </Item>
          <Item to={['settings']} icon={Settings}>
            Vault settings
          </Item>
        </>
      ) : (
        <Item to={['']} icon={session.vault ? Lock : House}>
          {session.vault ? 'Unlock' : 'Welcome'}
        </Item>
      )}
      <p className="nav-heading">No vault needed</p>
      <Item to={['courier']} icon={ArrowLeftRight}>
        Courier
      </Item>
      <Item to={['host']} icon={Server}>
        Signing host
      </Item>
      <Item to={['bench']} icon={FlaskConical}>
        Test bench
      </Item>
      <Item to={['inspect']} icon={FileSearch}>
        Inspect
      </Item>
      <Item to={['rehearse']} icon={Drama}>
        Rehearse
      </Item>
      <div className="nav-end">
        {status && (
          <ActionButton icon={Lock} act={() => api.lockVault({})}>
            Lock vault
          </ActionButton>
        )}
        <small>Version {session.version}</small>
      </div>
    </nav>
  );
}

function Announcement(): ReactNode {
  const done = useStore(announcement);
  return (
    <div role="status" className="announcement">
      {done && (
        <Notice
          tone="good"
          title={done.summary}
          action={<Button tone="quiet" icon={X} aria-label="Dismiss" onClick={() => announce(null)} />}
        >
          <Notes notes={done.notes} />
        </Notice>
      )}
    </div>
  );
}

export function Shell({
  session,
  status,
  children,
}: {
  session: SessionView;
  status: VaultStatus | null;
  children: ReactNode;
}): ReactNode {
  const { fallbackRuntime, liveInterfaces } = session;
  return (
    <div className="shell">
      <header className="banners">
        {fallbackRuntime && (
          <p className="banner danger">
            <b>Test build.</b> It runs on Electron {fallbackRuntime}, which is out of support. Never use it
            for real keys.
          </p>
        )}
        {status && liveInterfaces.length > 0 && (
          <p className="banner warning">
            <b>This machine is on a network</b> ({liveInterfaces.join(', ')}). A workstation that holds keys
            should have none.
          </p>
        )}
      </header>
      <Navigation session={session} status={status} />
      <main>{children}</main>
      <Announcement />
    </div>
  );
}
