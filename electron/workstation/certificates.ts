/** Giving a key a certificate, for verifiers that read `x5c` or look a key up by `x5t`. */
import type { RequestMade } from '../../shared/api/certificates';
import { KeyriteError } from '../../shared/errors';
import { parseLine } from '../../shared/fields';
import { changedMembers, type Jwk } from '../../shared/jwk';
import { editEntry, entriesOf } from '../../shared/keyset/entries';
import { activeKey, called, findKey, isEnded } from '../../shared/keyset/keys';
import type { Key, KeySet } from '../../shared/keyset/model';
import { hostsServe } from '../../shared/profiles/publishers';
import type { Done } from '../../shared/results';
import { quote } from '../../shared/text';
import { formatTime } from '../../shared/time';
import type { CertificateMembers } from '../keys/certificate';
import {
  certificateRequest,
  hasCertificate,
  importedChain,
  type Naming,
  selfSignedMembers,
} from '../keys/certificates';
import type { Input } from '../storage/input';
import type { Draft } from '../vault/draft';
import type { Vault } from '../vault/vault';

const liveEntries = (set: KeySet, key: Key): Jwk[] =>
  set.locations.flatMap(({ keys }) => entriesOf(keys, key));

function keyToCertify(set: KeySet, kid: string): Key {
  const key = findKey(set, kid);
  if (!isEnded(key) && !key.encryption) return key;
  throw new KeyriteError(
    'key-state',
    `${called(key)} is ${key.encryption ? 'an encryption key' : key.state}, so it gets no certificate. Choose another key.`,
  );
}

/** The entry whose subject a new certificate follows: the key's own, or else the signer's. */
function modelFor(set: KeySet, key: Key): Jwk | undefined {
  return [key, activeKey(set) ?? key]
    .flatMap((each) => [each.jwk, ...liveEntries(set, each)])
    .find(hasCertificate);
}

function namingOf(set: KeySet, subject: string | undefined): Naming {
  return {
    name: set.name,
    subject: subject === undefined ? undefined : parseLine(subject, 'The subject', 1024),
  };
}

function attach(draft: Draft, set: KeySet, key: Key, members: CertificateMembers, summary: string): Done {
  const edited = editEntry(set, key, members);
  if (changedMembers(findKey(edited, key.kid).jwk, key.jwk).length === 0 && key.editedAfter !== undefined)
    return { summary: `${called(key)} has this certificate already.`, notes: [] };
  draft.put(edited, { action: 'key.certificate', summary, kids: [key.kid] });
  const replaced = liveEntries(set, key).some(
    ({ x5t, x5c }) => (x5t ?? x5c) !== undefined && x5t !== members.x5t,
  );
  const notes = [
    replaced &&
      'Warning: the key is live with another certificate. Verifiers that pin that one, or find the key by the x5t in a token, will reject its tokens once this is published. A successor with its own certificate is the safe way.',
    hostsServe(set.target) && !('registry' in set.target)
      ? 'Verifiers see it once the hosts have installed the next delivery and restarted, if their software publishes certificates.'
      : 'Verifiers see it once the set is next published.',
  ];
  return { summary, notes: notes.filter((note) => note !== false) };
}

export function selfSignKey(vault: Vault, name: string, kid: string, subject?: string): Promise<Done> {
  return vault.change(async (draft) => {
    const set = draft.setForSigning(name);
    const key = keyToCertify(set, kid);
    const members = await selfSignedMembers(
      draft.signer(set, key),
      modelFor(set, key),
      draft.now,
      namingOf(set, subject),
    );
    return attach(
      draft,
      set,
      key,
      members,
      `Gave ${called(key)} a self-signed certificate, with the x5t ${members.x5t}.`,
    );
  });
}

export function requestCertificate(
  vault: Vault,
  name: string,
  kid: string,
  subject?: string,
): Promise<RequestMade> {
  return vault.change(async (draft) => {
    const set = draft.setForSigning(name);
    const key = keyToCertify(set, kid);
    const request = await certificateRequest(
      draft.signer(set, key),
      modelFor(set, key),
      namingOf(set, subject),
    );
    const summary = `Made a certificate request for ${called(key)}.`;
    draft.put(set, { action: 'key.certificate-request', summary, kids: [key.kid] });
    const note =
      'It holds nothing secret. Take it to your CA, and import the certificate that comes back into this key.';
    return { summary, notes: [note], request };
  });
}

export function importCertificate(vault: Vault, name: string, kid: string, input: Input): Promise<Done> {
  return vault.change(async (draft) => {
    const set = draft.set(name);
    const key = keyToCertify(set, kid);
    const { members, subject, expiresAt, notes } = await importedChain(input, key.thumbprint, draft.now);
    const summary = `Gave ${called(key)} the certificate of ${quote(subject)}, valid until ${formatTime(expiresAt)}, with the x5t ${members.x5t}.`;
    const done = attach(draft, set, key, members, summary);
    return { ...done, notes: [...notes, ...done.notes] };
  });
}
