/** Opening a delivery on its host, and installing it. */
import { checkWords } from '../../shared/digest';
import type { Payload, Signed } from '../../shared/documents/payloads';
import { KeyriteError } from '../../shared/errors';
import { parseReason } from '../../shared/fields';
import { nameOf, thumbprintOf } from '../../shared/jwk';
import type { Installed } from '../../shared/results';
import type { ProfileName } from '../../shared/profiles/profile';
import { quote } from '../../shared/text';
import { findSealed } from '../documents/sealed';
import { findDocument, outgoing, readDocument, signDocument, wrongKind } from '../documents/signed';
import { decryptWith } from '../keys/age';
import type { Machine } from '../machine';
import { type Owner, PRIVATE_FOLDER } from '../storage/file-layer';
import { describeInput, type Input } from '../storage/input';
import { asOnlyWriter, ensureFolder } from '../storage/safe-write';
import { issuerLayout, kubernetesLayout } from './file-layouts';
import { readHostIdentity } from './identity';
import {
  type InstallRecord,
  readRecord,
  recordBesideKeys,
  recordInState,
  writeRecord,
} from './install-record';
import type { Layout, LayoutRequest } from './layout';
import { originLayout } from './origin-layout';

export interface InstallRequest {
  delivery: Input;
  card: Input;
  identity: Input;
  folder: string;
  stateFolder: string;
  /** Numeric `UID:GID` for the key files. */
  owner?: string | undefined;
  legacyKey?: string | undefined;
  overrideReason?: string | undefined;
}

const LAYOUTS: Record<ProfileName, (request: LayoutRequest) => Promise<Layout>> = {
  pelican: originLayout,
  kubernetes: kubernetesLayout,
  oidc: issuerLayout,
};

function parseOwner(text: string | undefined): Owner | undefined {
  if (text === undefined) return undefined;
  const [, uid, gid] = /^(\d{1,9}):(\d{1,9})$/.exec(text.trim()) ?? [];
  if (!uid || !gid)
    throw new KeyriteError(
      'usage',
      `The owner ${quote(text)} is not UID:GID. Give the numbers that "id USER" prints.`,
    );
  return { uid: Number(uid), gid: Number(gid) };
}

async function openDelivery(
  request: InstallRequest,
  card: Signed<'card'>,
): Promise<{ delivery: Payload<'delivery'>; digest: string }> {
  const what = describeInput(request.delivery);
  const sealed = findSealed(request.delivery);
  if (!sealed) throw wrongKind(request.delivery, (await findDocument(request.delivery))?.kind, ['delivery']);
  const { identity, recipient } = await readHostIdentity(request.identity);
  const bytes = await decryptWith(identity, sealed.file);
  const opened = bytes && (await readDocument({ name: request.delivery.name, bytes }, 'delivery'));
  if (opened?.payload.recipient !== recipient) {
    throw new KeyriteError(
      'wrong-identity',
      `${what} is sealed to another host, or has been altered. Seal a delivery to this host's recipient, ${recipient}.`,
    );
  }
  if (opened.signer !== card.signer) {
    throw new KeyriteError(
      'card-changed',
      `${what} is signed by ${opened.signer}, but the card's authority key is ${card.signer}. Anyone can seal a file to this host, so do not install it; check that the card is this set's.`,
    );
  }
  return { delivery: opened.payload, digest: sealed.digest };
}

function checkNewer(
  record: InstallRecord | undefined,
  authority: string,
  serial: number,
  digest: string,
  path: string,
): void {
  if (!record) return;
  if (record.authority !== authority) {
    throw new KeyriteError(
      'card-changed',
      `The keys here came from the authority key ${record.authority}, but this delivery is from ${authority}. If the folder is meant to change hands, remove ${quote(path, 400)} first.`,
    );
  }
  if (record.delivery !== digest && serial <= record.serial) {
    throw new KeyriteError(
      'delivery-stale',
      `Delivery ${serial} is older than delivery ${record.serial}, which this host has installed, and could bring back a retired key. Seal a new delivery; a restored vault must first catch up to serial ${record.serial}.`,
    );
  }
}

/** Installing the same delivery again is safe, and finishes an install that was cut short. */
export async function install(
  machine: Pick<Machine, 'files' | 'now'>,
  request: InstallRequest,
): Promise<Installed> {
  const { files } = machine;
  const { folder, stateFolder, legacyKey } = request;
  const owner = parseOwner(request.owner);
  const forcedBecause =
    request.overrideReason === undefined ? undefined : parseReason(request.overrideReason);
  const card = await readDocument(request.card, 'card');
  const { delivery, digest } = await openDelivery(request, card);
  const { name, serial, keys } = delivery;
  const authority = card.signer;
  const signer = thumbprintOf(keys[0]);

  const [statePath, folderPath] = [
    recordInState(stateFolder, authority, delivery.recipient),
    recordBesideKeys(folder),
  ];
  checkNewer(await readRecord(files, statePath), authority, serial, digest, statePath);
  await ensureFolder(files, stateFolder, PRIVATE_FOLDER);
  await ensureFolder(files, folder, { mode: 0o750, owner });

  return asOnlyWriter(files, folder, async () => {
    const before = await readRecord(files, folderPath);
    checkNewer(before, authority, serial, digest, folderPath);
    const written = before?.written ?? [];
    const layout = await LAYOUTS[delivery.profile]({
      files,
      folder,
      delivery,
      written,
      owner,
      legacyKey,
      force: forcedBecause !== undefined,
    });

    // Recorded first: once any file has changed, no older delivery may follow.
    const replacedSigner = before?.delivery === digest ? before.replacedSigner : layout.signer;
    const record = {
      authority,
      serial,
      delivery: digest,
      replacedSigner,
      written: [...new Set([...written, ...layout.writes])],
      forcedBecause,
    };
    for (const path of [folderPath, statePath]) await writeRecord(files, path, record);
    for (const step of layout.steps) await step.run();

    const body = {
      name,
      of: 'delivery',
      authority,
      document: digest,
      serial,
      at: machine.now(),
      signer,
      replacedSigner,
    } as const;
    const receipt = await signDocument(
      'receipt',
      { ...body, installed: keys.map(thumbprintOf) },
      delivery.receiptKey,
    );
    const unpublished = !delivery.signerIsLive && layout.signer !== signer;
    return {
      receipt: outgoing(receipt),
      deliveryWords: checkWords(digest),
      cardWords: checkWords(card.digest),
      signer: nameOf(keys[0]),
      changes: layout.steps.map(({ change }) => change),
      notes: [
        ...(unpublished
          ? [
              'The workstation had not seen the new signer live. Verifiers reject its tokens until it is published.',
            ]
          : []),
        ...layout.notes,
      ],
    };
  });
}
