import { type ReactNode, useState } from 'react';
import type { SessionView } from '../../../shared/api/shell';
import { api } from '../../api';
import { ActionButton } from '../../components/ActionButton';
import { Dialog, DialogButton } from '../../components/Dialog';
import { Page } from '../../components/Layout';
import { Notice } from '../../components/Notice';
import { Credentials } from './Credentials';
import { ShareEntry } from './ShareEntry';

function Drill({ onClose }: { onClose: () => void }): ReactNode {
  const [custodian, setCustodian] = useState<string>();
  const check = async (share: string): Promise<void> => {
    setCustodian(undefined);
    setCustodian((await api.enterShare({ share, purpose: 'drill' })).custodian);
  };
  return (
    <Dialog title="Share drill" wide onClose={onClose}>
      <p>Checks that one custodian's share is whole and current. It opens nothing and is not kept.</p>
      <ShareEntry submit="Check share" onShare={check} />
      <div role="status">
        {custodian && <Notice tone="good">{`The share of ${custodian} is whole and current.`}</Notice>}
      </div>
    </Dialog>
  );
}

export function DrillButton(): ReactNode {
  return <DialogButton dialog={(close) => <Drill onClose={close} />}>Share drill…</DialogButton>;
}

export function Unlock({ vault }: { vault: Extract<SessionView['vault'], { locked: true }> }): ReactNode {
  return (
    <Page title="Unlock the vault" lead={<span className="path">{vault.path}</span>} narrow>
      {vault.lockedBy && (
        <Notice>{`Keyrite locked because ${vault.lockedBy}. Unlock it to go on where you were.`}</Notice>
      )}
      <div className="panel">
        <Credentials
          ways={vault.ways}
          purpose="unlock"
          onCredential={(credential) => api.unlockVault({ credential })}
        />
      </div>
      <div className="row">
        <ActionButton act={() => api.closeVault({})}>Choose another vault</ActionButton>
        {vault.ways.custodians && <DrillButton />}
      </div>
    </Page>
  );
}
