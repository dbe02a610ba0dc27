import { Copy, ShieldCheck, Ticket } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { ServedIssuer } from '../../../shared/discovery/views';
import type { SetSummary } from '../../../shared/keyset/views';
import type { Done } from '../../../shared/results';
import { PRESET_NAMES, PRESET_TITLES } from '../../../shared/tokens/preset-names';
import type { Minted } from '../../../shared/tokens/presets';
import { api } from '../../api';
import { ActionButton } from '../../components/ActionButton';
import { Button } from '../../components/Button';
import { SelectField, TextArea, TextField } from '../../components/Fields';
import { Form, type Values } from '../../components/Form';
import { Empty, Panel } from '../../components/Layout';
import { Notes, Notice } from '../../components/Notice';
import { Facts, Kid, shortKid, Time } from '../../components/Values';
import { useQuery } from '../../state/requests';
import { chosenFrom } from './choices';
import { Members } from './Members';
import { SaveButton } from './SaveButton';

interface MintProps {
  sets: SetSummary[];
  /** What the embedded server is serving. */
  served: ServedIssuer[];
  onVerify: (minted: Minted) => void;
}

const PRESET_CHOICES = PRESET_NAMES.map((name) => [name, PRESET_TITLES[name]] as const);

function MintedToken({ minted, onVerify }: { minted: Minted } & Pick<MintProps, 'onVerify'>): ReactNode {
  const { token, kid, expiresAt, claims, notes } = minted;
  const copy = async (): Promise<Done> => {
    await api.copyText({ text: token });
    return { summary: 'Copied the token to the clipboard.', notes: [] };
  };
  return (
    <Panel focus title="Test token">
      <Facts
        facts={[
          ['Signed by', <Kid>{kid}</Kid>],
          ['Expires', <Time>{expiresAt}</Time>],
        ]}
      />
      <TextArea label="Minted token" className="bench-token" rows={4} readOnly value={token} />
      <Members title="Its claims" members={claims} />
      <Notice tone="warning">
        <Notes notes={notes} />
      </Notice>
      <div className="row">
        <Button tone="primary" icon={ShieldCheck} onClick={() => onVerify(minted)}>
          Take to Verify
        </Button>
        <ActionButton icon={Copy} act={copy}>
          Copy
        </ActionButton>
        <SaveButton what="token" fileName="token.jwt" text={`${token}\n`} />
      </div>
    </Panel>
  );
}

/** The choices that differ from set to set. */
function SetFields({ set, served }: { set: SetSummary } & Pick<MintProps, 'served'>): ReactNode {
  const keys = useQuery(() => api.viewSet({ set: set.name })).data?.keys ?? [];
  const signers = keys
    .filter(({ state, privateHalf }) => state !== 'revoked' && privateHalf === 'held')
    .map(({ kid, name, state }) => [kid, `${name}: ${shortKid(kid)} (${state})`] as const);
  const issuers = served.filter(({ name }) => name === set.name).map(({ issuer }) => issuer);
  return (
    <>
      <SelectField label="Signing key" name="kid" choices={[['', 'The active key'], ...signers]} />
      {set.profile === 'pelican' && (
        <SelectField
          label="Namespace"
          name="prefix"
          choices={[
            ['', 'The origin itself, if known'],
            ...set.locations.map((prefix) => [prefix, prefix] as const),
          ]}
        />
      )}
      <TextField
        label="Token's issuer"
        name="issuer"
        placeholder="The set's own"
        list="bench-served-issuers"
        hint={issuers.length > 0 && 'The list offers what the server names.'}
      />
      <datalist id="bench-served-issuers">
        {[...new Set(issuers)].map((issuer) => (
          <option key={issuer} value={issuer} />
        ))}
      </datalist>
    </>
  );
}

export function Mint({ sets, served, onVerify }: MintProps): ReactNode {
  const [name, setName] = useState<string>();
  const [minted, setMinted] = useState<Minted>();
  const set = sets.find((each) => each.name === name) ?? sets[0];
  if (!set) {
    return (
      <Empty icon={Ticket} title="No key set to sign with">
        <p>Test tokens are signed by a vault's keys. Unlock a vault that has a key set.</p>
      </Empty>
    );
  }
  const mint = async (values: Values): Promise<void> => {
    setMinted(undefined);
    const names = ['kid', 'life', 'prefix', 'issuer', 'audience', 'scope', 'claims'];
    const typed = Object.fromEntries(names.map((field) => [field, values.optional(field)?.trim()]));
    setMinted(
      await api.mintToken({
        ...typed,
        set: set.name,
        preset: chosenFrom(PRESET_NAMES, values.text('preset')),
      }),
    );
  };
  return (
    <>
      <Panel
        title="Mint a test token"
        lead="It never outlives the set's longest token life, and the journal records it."
      >
        <Form submit="Mint token" onSubmit={mint}>
          <div className="columns">
            <SelectField
              label="Key set"
              choices={sets.map((each) => each.name)}
              value={set.name}
              onChange={({ target }) => setName(target.value)}
            />
            <SetFields key={set.name} set={set} served={served} />
            <SelectField
              label="Preset"
              name="preset"
              choices={[['', "The profile's usual one"], ...PRESET_CHOICES]}
            />
            <TextField label="Life" name="life" placeholder="10m" />
            <TextField label="Token's audience" name="audience" placeholder="The preset's" />
            <TextField label="Token's scope" name="scope" placeholder="The preset's" />
          </div>
          <TextArea
            label="More claims"
            name="claims"
            placeholder='{"sub": "alice"}'
            hint="As JSON. Null takes a claim out."
          />
        </Form>
      </Panel>
      {minted && <MintedToken minted={minted} onVerify={onVerify} />}
    </>
  );
}
