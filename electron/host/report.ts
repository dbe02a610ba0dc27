/** A report of what this host really has for one set. */
import { resolve } from 'node:path';
import { KeyriteError } from '../../shared/errors';
import { parseLine } from '../../shared/fields';
import { observe } from '../../shared/host/gate';
import type { HostStatus, Reported } from '../../shared/host/results';
import { formatJson } from '../../shared/json';
import { nameOf } from '../../shared/jwk';
import { addressOf, locationsOf } from '../../shared/profiles/target';
import { quote } from '../../shared/text';
import { outgoing, signDocument } from '../documents/signed';
import { generateKey } from '../keys/key-pairs';
import { madeUpPassphrase } from '../keys/one-time-passphrase';
import type { Machine } from '../machine';
import { softwareSigner } from '../signers/software';
import type { FileLayer } from '../storage/file-layer';
import type { Input } from '../storage/input';
import { type HostState, hostStep, readState, setStep, withState } from './host-state';
import {
  createHostIdentity,
  identityWarnings,
  knownIdentities,
  newIdentityPath,
  readHostIdentity,
  withIdentityFile,
} from './identity';
import { readRecord, recordBesideKeys } from './install-record';
import { LAYOUTS } from './layouts';
import type { Contents } from './layouts/layout';
import { curveWarning } from './layouts/origin-advice';
import { emptyWarning, holdingOf, kidAmong, listed, locate } from './place';
import { type Subject, subjectOf } from './report-subject';
import { checkSample, describeSample, foreignSample } from './sample';
import { runSteps } from './steps';

type ReportMachine = Pick<Machine, 'files' | 'now' | 'passphrases'>;

export interface ReportRequest extends Subject {
  stateFolder: string;
  hostName?: string | undefined;
  /** An identity that the host already has, or the wish for a new one after a breach. */
  identity?: Input | undefined;
  newIdentity?: boolean | undefined;
  withKeys?: boolean | undefined;
  /** For the keys. One is made up unless it is given. */
  passphrase?: string | undefined;
  sampleToken?: Input | undefined;
}

async function sealKeys(
  { passphrases }: ReportMachine,
  { keys, signer }: Contents,
  passphrase: string,
  sender: { set: string; recipient: string },
): Promise<string> {
  const ordered = [...keys].sort(
    (one, other) => Number(other.thumbprint === signer) - Number(one.thumbprint === signer),
  );
  // The passphrase vouches for what it seals, so the sender is named inside: nobody can pass the keys off as theirs.
  const jwks = {
    ...sender,
    keys: ordered.flatMap(({ privateJwk, jwk }) => (privateJwk ? { ...privateJwk, ...jwk } : [])),
  };
  return Buffer.from(await passphrases.wrap(formatJson(jwks), passphrase)).toString('base64url');
}

async function identityFor(
  machine: ReportMachine,
  state: HostState,
  { identity, newIdentity }: ReportRequest,
  usual: string | undefined,
): Promise<{ recipient: string; identities: string[]; notes: string[] }> {
  const { identities } = state.host;
  if (identity) {
    const { recipient } = await readHostIdentity(identity);
    return { recipient, identities: await withIdentityFile(machine.files, identities, identity), notes: [] };
  }
  const known = newIdentity
    ? []
    : (await knownIdentities(machine.files, state)).map(({ recipient }) => recipient);
  const recipient = known.find((each) => each === usual) ?? known[0];
  if (recipient) return { recipient, identities, notes: [] };
  if (identities[0] && !newIdentity) {
    throw new KeyriteError(
      'file-missing',
      `This host's identity file, ${quote(identities[0], 400)}, is gone. Give its new place, or ask for a new identity.`,
    );
  }
  const path = await newIdentityPath(machine.files, state);
  const made = `Made this host's identity in ${quote(path, 400)}. It stays here.`;
  const others =
    'Nothing sealed to the earlier identity is installed from here on. Make a report of each other set of this host too.';
  return {
    recipient: await createHostIdentity(machine, path),
    identities: [path],
    notes: identities[0] ? [made, others] : [made],
  };
}

const KEEP_THE_WORDS =
  'Write the check words down for the visit. The workstation asks for them before it sends a new host any key.';

export async function makeReport(machine: ReportMachine, request: ReportRequest): Promise<Reported> {
  const { files } = machine;
  const { sampleToken, withKeys } = request;
  const name = parseLine(request.set, "The set's name", 80);
  if (request.identity && request.newIdentity)
    throw new KeyriteError('usage', 'Give an identity or ask for a new one, not both.');

  return withState(files, request.stateFolder, async (state) => {
    const named = state.sets.filter((set) => set.name === name);
    const known = named.find(({ folder }) => folder === resolve(request.folder ?? '')) ?? named[0];
    const { profile, target, where, registrations, config, warnings } = await subjectOf(
      files,
      request,
      known,
    );
    const typedName = request.hostName ?? state.host.name;
    if (typedName === undefined)
      throw new KeyriteError('usage', "This host's first report needs its name, such as origin-1. Give one.");
    const hostName = parseLine(typedName, "The host's name", 80);

    const located = await locate(files, state, { name, profile }, known, where);
    const contents = await LAYOUTS[located.layout](located.place);
    const { signer, found } = contents;
    const at = machine.now();
    const seen = observe(located.seen, listed(contents), { since: at });
    const everHeld = seen.map(({ jwk }) => jwk);
    const holding = holdingOf(
      located,
      listed(contents).map(({ jwk }) => jwk),
      signer,
    );
    const sample = sampleToken && (await checkSample(sampleToken, everHeld, at));
    if (sampleToken && !sample) throw foreignSample(sampleToken);
    if (signer === null) {
      const empty = await emptyWarning(located.place);
      if (withKeys) throw new KeyriteError('file-missing', `There is no key to send. ${empty}`);
      warnings.push(empty);
    } else if (profile === 'pelican') warnings.push(...curveWarning(signer, holding.keys[0]));
    if (found?.keyFile && !located.arrangement.keyFile) {
      warnings.push(
        `No file here has the usual name, so ${quote(found.keyFile)} was taken for the issuer's key file, and installs will replace it. If that is wrong, name the key file and make the report again.`,
      );
    }

    const passphrase = withKeys ? (request.passphrase ?? madeUpPassphrase()) : undefined;
    const record = await readRecord(
      files,
      recordBesideKeys(contents.staged ? located.place.stage : located.folder),
    );
    const { recipient, identities, notes } = await identityFor(machine, state, request, known?.recipient);
    if (record && state.host.identities.length === 0 && !request.identity && !request.newIdentity) {
      warnings.push(
        'Keys were installed here before, under an identity that this host has no record of. This report names a new one, so the vault will take it for another host. If the earlier identity file is still good, make the report again with it.',
      );
    }
    warnings.push(...(await identityWarnings(files, identities[0])));
    const report = await signDocument(
      'report',
      {
        ...{ name, at, profile, target, host: { name: hostName, recipient } },
        holding: { ...holding, ...(sample && { sample }) },
        ...(registrations && { registrations }),
        ...(record && { installed: { authority: record.authority, serial: record.serial } }),
        ...(passphrase !== undefined && {
          sealedKeys: await sealKeys(machine, contents, passphrase, { set: name, recipient }),
        }),
      },
      softwareSigner(await generateKey('ES256')),
    );
    const arrangement = { ...located.arrangement, ...found };
    const others = request.newIdentity ? state.sets.filter((set) => set !== known) : [];
    await runSteps(files, [
      hostStep(state, { name: hostName, identities }),
      setStep(state, {
        ...known,
        ...located,
        name,
        profile,
        target,
        config,
        recipient,
        arrangement,
        seen,
        reported: true,
      }),
      ...others.map((set) => setStep(state, { ...set, recipient })),
    ]);

    const stranger = !withKeys && (!known?.authority || known.recipient !== recipient);
    const sampled = describeSample(sample, signer, everHeld);
    return {
      ...{ report: outgoing(report), set: name, host: hostName, recipient },
      ...{
        folder: located.folder,
        layout: located.layout,
        address: addressOf(target),
        locations: locationsOf(target),
      },
      keys: holding.keys.map(nameOf),
      signer: signer && kidAmong(holding.keys, signer),
      passphrase: request.passphrase === undefined ? (passphrase ?? null) : null,
      warnings: [...warnings, ...located.warnings, ...sampled.warnings],
      notes: [...(stranger ? [KEEP_THE_WORDS] : []), ...notes, ...(contents.notes ?? []), ...sampled.notes],
    };
  });
}

export async function hostStatus(files: FileLayer, stateFolder: string): Promise<HostStatus> {
  const state = await readState(files, stateFolder);
  return {
    name: state.host.name ?? null,
    recipient: (await knownIdentities(files, state))[0]?.recipient ?? null,
    sets: state.sets.map(({ name, profile, folder, layout, authority }) => ({
      name,
      profile,
      folder,
      layout,
      trusted: authority !== undefined,
    })),
  };
}
