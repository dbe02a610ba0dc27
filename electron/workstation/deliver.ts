/** Sealing a set's keys to one signing host. */
import { digestOfBytes } from '../../shared/digest';
import type { Outgoing } from '../../shared/documents/payloads';
import type { Body } from '../../shared/documents/version';
import { type PrivateJwk, thumbprintOf } from '../../shared/jwk';
import { hostGate, leadOf } from '../../shared/keyset/gates';
import {
  checkDelivery,
  deliverableKeys,
  type DeliveryTerms,
  droppedThumbprints,
  recordDelivery,
} from '../../shared/keyset/hosts';
import { called, isEnded, keysToPublish, keyWith } from '../../shared/keyset/keys';
import type { Key, KeySet } from '../../shared/keyset/model';
import { foreignKeys } from '../../shared/keyset/publication';
import { sentences } from '../../shared/keyset/warnings';
import { PROFILES } from '../../shared/profiles';
import type { LayoutName } from '../../shared/profiles/layouts';
import { hostsServe, publisherOf } from '../../shared/profiles/publishers';
import { addressOf } from '../../shared/profiles/target';
import type { Done } from '../../shared/results';
import { plural } from '../../shared/text';
import { outgoing, signDocument } from '../documents/signed';
import { encryptTo, toArmor } from '../keys/age';
import { generateKey } from '../keys/key-pairs';
import type { Draft } from '../vault/draft';
import type { Vault } from '../vault/vault';
import { addressee } from './hosts';

export interface DeliveryRequest {
  /** An age recipient, or the name of one of the vault's hosts. */
  to: string;
  hostName?: string | undefined;
  layout?: LayoutName | undefined;
  overrideReason?: string | undefined;
}

type Contents = Omit<Body<'delivery'>, 'serial' | 'recipient' | 'receiptKey'>;

function contentsOf(draft: Draft, set: KeySet, terms: DeliveryTerms): Contents {
  const { signer, privateKeys, keepSigner, forced, layout } = terms;
  const privateJwk = (key: Key): PrivateJwk => {
    // `key_ops` says what the public half may do, and would forbid signing.
    const { key_ops, ...members } = key.jwk;
    return { ...members, ...draft.exportKey(set, key), kid: key.kid, alg: key.alg, use: 'sig' };
  };
  const [first, ...others] = privateKeys;
  const foreign = foreignKeys(set).filter(({ jwk, dropped }) => !dropped && !keyWith(set, thumbprintOf(jwk)));
  const publicOnly = keysToPublish(set).filter((key) => !key.offlineOnly && !privateKeys.includes(key));
  const thumbprints = (keys: Key[]): string[] => keys.map(({ thumbprint }) => thumbprint);
  return {
    name: set.name,
    profile: set.profile,
    at: draft.now,
    issuer: addressOf(set.target),
    keys: [privateJwk(first), ...others.map(privateJwk)],
    signerIsLive: signer.live !== undefined,
    firstKey:
      signer.origin === 'generated' &&
      signer.first &&
      set.keys.every((key) => key === signer || !key.activatedAt),
    holdFor: hostsServe(set.target) ? leadOf(set, signer) : undefined,
    keepSigner: keepSigner || undefined,
    forced: forced || undefined,
    notBefore: terms.notBefore,
    publishedBy: publisherOf(set.target) === 'hosts' ? 'hosts' : undefined,
    layout,
    verifyOnly: [...publicOnly, ...foreign].map(({ jwk }) => jwk),
    withdrawn: [...thumbprints(set.keys.filter(isEnded)), ...droppedThumbprints(set)],
    revoked: thumbprints(set.keys.filter(({ state }) => state === 'revoked')),
  };
}

function notesOn(
  draft: Draft,
  set: KeySet,
  recipient: string,
  { signer, keepSigner }: DeliveryTerms,
): string[] {
  const profile = PROFILES[set.profile];
  const heldBack = set.keys.filter((key) => key.offlineOnly && !isEnded(key)).length;
  const gate = hostGate(
    set,
    signer,
    set.hosts.find((host) => host.recipient === recipient),
    draft.now,
  );
  const hostsPublish = publisherOf(set.target) === 'hosts';
  return sentences(
    !signer.live &&
      !hostsPublish &&
      `${called(signer)} has not been seen live. Publish it before this host signs with it.`,
    keepSigner && !gate.open && gate.reason,
    profile.signerWarning?.(signer.alg),
    keysToPublish(set).some((key) => key.restored) &&
      'Nothing has shown since the restore that these keys are still live, so one may have been revoked. Accept a new challenge before you install this.',
    heldBack > 0 && `${plural(heldBack, 'offline-only key')} stayed in the vault.`,
    heldBack > 0 &&
      profile.hostsPublish &&
      'An origin that updates the registry removes them from the prefixes that it exports.',
    hostsPublish && 'Install it, restart the issuer, and then have the courier read what the host serves.',
  );
}

export async function deliverIn(
  draft: Draft,
  setName: string,
  request: DeliveryRequest,
): Promise<Done & { delivery: Outgoing }> {
  const { recipient, name } = addressee(draft, draft.setForSigning(setName), request);
  const set = draft.set(setName);
  const terms = checkDelivery(set, recipient, draft.now, request.overrideReason, request.layout);
  const { signer, privateKeys, keepSigner, override } = terms;
  // Only the host can read this key, so a receipt signed by it comes from the host and needs no pinning.
  const receiptKey = await generateKey('ES256');
  const serial = set.serial + 1;
  const body = { ...contentsOf(draft, set, terms), serial, recipient, receiptKey };
  const signed = await signDocument('delivery', body, draft.authority(set));
  const file = await encryptTo(recipient, signed.text);
  const digest = digestOfBytes(file);

  const keys = deliverableKeys(set);
  const record = {
    serial,
    digest,
    at: draft.now,
    signer: signer.thumbprint,
    keys: keys.map((key) => key.thumbprint),
    privateKeys: privateKeys.map((key) => key.thumbprint),
    keepSigner: keepSigner || undefined,
    dropped: droppedThumbprints(set),
    receiptKey: thumbprintOf(receiptKey),
  };
  const signing = keepSigner ? 'keeping its own signer' : `signing with ${called(signer)}`;
  const summary = `Sealed delivery ${serial} to ${name} (${recipient}): ${plural(keys.length, 'key')}, ${signing}.`;
  draft.put(recordDelivery(set, recipient, name, record, request.layout), {
    action: 'delivery.seal',
    summary,
    kids: keys.map(({ kid }) => kid),
    document: digest,
    override,
  });
  const notes = notesOn(draft, set, recipient, terms);
  return { summary, notes, delivery: outgoing({ ...signed, digest, text: toArmor(file) }) };
}

export function deliver(
  vault: Vault,
  setName: string,
  request: DeliveryRequest,
): Promise<Done & { delivery: Outgoing }> {
  return vault.change((draft) => deliverIn(draft, setName, request));
}
