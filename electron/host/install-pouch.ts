/** Installing this host's deliveries from a pouch. One set's trouble holds up no other. */
import { checkWords } from '../../shared/digest';
import type { Signed } from '../../shared/documents/payloads';
import { type Failure, KeyriteError, toFailure } from '../../shared/errors';
import { parseReason } from '../../shared/fields';
import type { PouchInstalled, PouchPreview, SetInstalled } from '../../shared/host/results';
import type { Sample } from '../../shared/keyset/model';
import { quote } from '../../shared/text';
import { DAMAGED_POUCH, makePouch, type Pouch, type PouchEntry, readPouch } from '../documents/pouch';
import { findDocument } from '../documents/signed';
import type { FileLayer } from '../storage/file-layer';
import type { Input } from '../storage/input';
import { type HostState, hostStep, readState, withState } from './host-state';
import { knownIdentities, readHostIdentities, withIdentityFile } from './identity';
import { readRecord, recordInState } from './install-record';
import { type HostMachine, installSet } from './install-set';
import { LAYOUTS } from './layouts';
import { checkSigner, type OpenDelivery, openDelivery } from './open-delivery';
import { listed, locate, type Located, type Whereabouts } from './place';
import { checkSample, foreignSample } from './sample';
import { runSteps } from './steps';
import { followSuccessors, type Match, matchCard, needsTrust, takeCard } from './trust';

export interface PouchRequest {
  pouch: Input;
  stateFolder: string;
  /** An identity file that this host does not remember yet. */
  identity?: Input | undefined;
  trustCard?: boolean | undefined;
  /** The sets to install; all of this host's unless given. */
  only?: string[] | undefined;
  /** Where the keys are, for a pouch with one set to install. */
  where?: Whereabouts | undefined;
  sampleTokens?: Input[] | undefined;
  overrideReason?: string | undefined;
}

type Ready = OpenDelivery & Match & { card: Signed<'card'> };
type Arrival = { set: string } & (Ready | { error: Failure });

async function cardsIn({ items }: Pouch): Promise<Signed<'card'>[]> {
  const cards: Signed<'card'>[] = [];
  for (const { input } of items.filter(({ to }) => to === undefined)) {
    const document = await findDocument(input).catch(() => undefined);
    if (document?.kind === 'card') cards.push(document);
  }
  return cards;
}

async function arrivalsIn(
  files: FileLayer,
  state: HostState,
  pouch: Pouch,
  request: PouchRequest,
): Promise<Arrival[]> {
  const given = request.identity ? await readHostIdentities(request.identity) : [];
  const identities = [...given, ...(await knownIdentities(files, state))];
  if (identities.length === 0) {
    const lost = state.host.identities[0];
    throw new KeyriteError(
      'wrong-identity',
      `${lost ? `This host's identity file, ${quote(lost, 400)}, is gone` : `This host has no identity among its records in ${quote(state.folder, 400)}`}. If it has one elsewhere, give that file. If not, make a report here and take it to the workstation, for a new delivery.`,
      { identityMissing: true },
    );
  }
  const cards = await cardsIn(pouch);
  const own = pouch.items.filter(({ to }) => identities.some(({ recipient }) => recipient === to));
  const knowsSet = cards.some(({ signer, payload }) =>
    state.sets.some(
      ({ authority, name }) =>
        authority === signer || (authority && payload.succession && name === payload.name),
    ),
  );
  if (own.length === 0 && !(knowsSet && pouch.intact)) {
    throw new KeyriteError(
      'wrong-identity',
      `The pouch holds no delivery for this host, whose recipient is ${identities[0]?.recipient}. ${pouch.intact ? "Check that it is the newest pouch, and that this host's report went into the visit." : DAMAGED_POUCH}`,
    );
  }
  const stranger = request.only?.find((name) => !own.some(({ set }) => set === name));
  if (stranger !== undefined)
    throw new KeyriteError(
      'set-unknown',
      `The pouch holds no delivery of ${quote(stranger)} for this host. Check the name.`,
    );

  const arrivals: Arrival[] = [];
  for (const { set, input } of own.filter(({ set }) => !request.only?.length || request.only.includes(set))) {
    try {
      const opened = await openDelivery(input, identities);
      const { name, recipient } = opened.delivery;
      const card =
        cards.find(({ signer }) => signer === opened.signer) ??
        cards.find(({ payload }) => payload.name === name);
      if (!card)
        throw new KeyriteError(
          'pouch-incomplete',
          `The pouch has no readable card for ${quote(name)}. Carry it over again.`,
        );
      checkSigner(input, opened, card);
      arrivals.push({ set: name, ...opened, card, ...(await matchCard(state, card, recipient)) });
    } catch (error) {
      arrivals.push({ set, error: toFailure(error) });
    }
  }
  return arrivals;
}

export async function previewPouch({ files }: HostMachine, request: PouchRequest): Promise<PouchPreview> {
  const pouch = await readPouch(request.pouch, 'out');
  const arrivals = await arrivalsIn(files, await readState(files, request.stateFolder), pouch, request);
  return {
    pouchWords: checkWords(pouch.digest),
    sets: arrivals.map(({ set }) => set),
    untrusted: arrivals.flatMap((each) =>
      'error' in each || !needsTrust(each)
        ? []
        : { set: each.set, replaces: each.known?.authority !== undefined },
    ),
    warnings: pouch.intact ? [] : [DAMAGED_POUCH],
  };
}

/** A host that has only ever had single deliveries from an earlier release has the folder in its install record. */
async function locateSet(
  files: FileLayer,
  state: HostState,
  { delivery, known, signer }: Ready,
  where: Whereabouts,
): Promise<Located> {
  const record = known
    ? undefined
    : await readRecord(files, recordInState(state.folder, signer, delivery.recipient));
  return locate(files, state, delivery, known, { ...where, folder: where.folder ?? record?.folder });
}

/** Each token goes to the sets whose keys signed it. */
async function samplesFor(
  machine: HostMachine,
  state: HostState,
  ready: Ready[],
  request: PouchRequest,
): Promise<Map<Ready, Sample>> {
  const samples = new Map<Ready, Sample>();
  for (const token of ready.length > 0 ? (request.sampleTokens ?? []) : []) {
    let matched = false;
    for (const each of ready) {
      // A folder that cannot be read is that set's trouble, and shows when it is installed.
      const present = await locateSet(machine.files, state, each, request.where ?? {})
        .then(async ({ layout, place }) => listed(await LAYOUTS[layout](place)))
        .catch(() => []);
      const keys = [...present, ...(each.known?.seen ?? [])].map(({ jwk }) => jwk);
      const sample = await checkSample(token, keys, machine.now());
      if (sample) samples.set(each, sample);
      matched ||= sample !== undefined;
    }
    if (!matched) throw foreignSample(token);
  }
  return samples;
}

function allFailed(sets: SetInstalled[], pouchWords: string[]): KeyriteError | undefined {
  const errors = sets.flatMap((each) => ('error' in each ? each : []));
  const [first] = errors;
  if (!first || errors.length < sets.length) return undefined;
  const message = errors.map(({ set, error }) =>
    errors.length > 1 ? `${quote(set)}: ${error.message}` : error.message,
  );
  if (errors.some(({ error }) => error.code === 'card-untrusted'))
    message.push(`This pouch's words are: ${pouchWords.join(' ')}.`);
  return new KeyriteError(first.error.code, message.join(' '), { ...first.error.details, sets });
}

export async function installPouch(machine: HostMachine, request: PouchRequest): Promise<PouchInstalled> {
  const { files } = machine;
  const { identity, trustCard, overrideReason, where = {} } = request;
  const forcedBecause = overrideReason === undefined ? undefined : parseReason(overrideReason);
  const pouch = await readPouch(request.pouch, 'out');

  return withState(files, request.stateFolder, async (state) => {
    const notes = await followSuccessors(files, state, await cardsIn(pouch), trustCard);
    const arrivals = await arrivalsIn(files, state, pouch, request);
    if (arrivals.length > 1 && (forcedBecause !== undefined || Object.values(where).some(Boolean))) {
      throw new KeyriteError(
        'usage',
        `A folder, a layout or a forced install is for one set, and the pouch holds several for this host: ${arrivals.map(({ set }) => quote(set)).join(', ')}. Name the set.`,
      );
    }
    const samples = await samplesFor(
      machine,
      state,
      arrivals.flatMap((each) => ('error' in each ? [] : each)),
      request,
    );
    if (identity) {
      const identities = await withIdentityFile(files, state.host.identities, identity);
      await runSteps(files, [hostStep(state, { ...state.host, identities })]);
    }

    const [sets, receipts]: [SetInstalled[], PouchEntry[]] = [[], []];
    for (const each of arrivals) {
      const { set } = each;
      try {
        if ('error' in each) throw new KeyriteError(each.error.code, each.error.message, each.error.details);
        const trust = takeCard(each, set, trustCard);
        const located = await locateSet(files, state, each, where);
        const sample = samples.get(each);
        const { receipt, ...result } = await installSet(machine, state, {
          ...each,
          trust,
          located,
          sample,
          forcedBecause,
        });
        receipts.push({ set, text: receipt.text });
        sets.push({ set, ...result });
      } catch (error) {
        sets.push({ set, error: toFailure(error) });
      }
    }
    const pouchWords = checkWords(pouch.digest);
    const failure = allFailed(sets, pouchWords);
    if (failure) throw failure;
    return {
      receipts: makePouch('in', receipts),
      pouchWords,
      sets,
      warnings: pouch.intact ? [] : [DAMAGED_POUCH],
      notes,
      complete: pouch.intact && receipts.length === sets.length,
    };
  });
}
