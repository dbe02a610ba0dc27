/** Taking in a host's report: who it is, what it holds, and the keys that it sends. */
import { checkWords } from '../../../shared/digest';
import type { Payload, Signed } from '../../../shared/documents/payloads';
import { KeyriteError } from '../../../shared/errors';
import { parseLine } from '../../../shared/fields';
import { thumbprintOf } from '../../../shared/jwk';
import { currentHosts, recordReport } from '../../../shared/keyset/holdings';
import { activeKey, called, changeKey, isWaiting, keyWith } from '../../../shared/keyset/keys';
import { sentences } from '../../../shared/keyset/warnings';
import { addressOf, locationsOf } from '../../../shared/profiles/target';
import { plural, quote } from '../../../shared/text';
import type { Questions } from '../../../shared/visit/views';
import type { PassphraseCipher } from '../../keys/age';
import type { FoundKey } from '../../keys/found-key';
import type { Draft } from '../../vault/draft';
import { claimName, isKnownHost } from '../hosts';
import { importFoundIn } from '../import';
import type { Answers } from './answers';
import { keysIn, type SealedKeys } from './sealed-keys';
import type { TokenCheck } from './tokens';

export interface Visiting {
  draft: Draft;
  passphrases: PassphraseCipher;
  sealedKeys: SealedKeys;
  requireTokens: TokenCheck;
  answers: Answers;
  questions: Questions;
  /** The pouch was not collected: it only brings receipts sooner than the next visit would. */
  receiptsOnly: boolean;
}

export interface Admitted {
  report: Signed<'report'>;
  keys: FoundKey[];
}

/**
 * A host gets private keys, so a new one needs the operator's word. Knowing the one-time passphrase that the host showed
 * is such a word. Every open question is noted before the first is raised.
 */
export async function admitReports(
  visiting: Visiting,
  set: string,
  reports: Signed<'report'>[],
): Promise<Admitted[]> {
  const { draft, answers, questions } = visiting;
  const admitted: Admitted[] = [];
  const refusals: KeyriteError[] = [];
  for (const report of reports) {
    const { host, sealedKeys } = report.payload;
    const keys =
      sealedKeys === undefined
        ? []
        : await visiting.sealedKeys.open(visiting.passphrases, report, answers.keyPassphrases ?? []);
    const words = checkWords(report.digest);
    const trusted = answers.trustCourier || answers.trustHosts?.includes(host.name);
    const member = draft.state.sets.some(
      (each) => each.name === set && currentHosts(each).some(({ recipient }) => recipient === host.recipient),
    );
    const adopting = !draft.state.sets.some((each) => each.name === set);
    if (!keys) {
      questions.passphrases.push({ name: host.name, set });
      const cause = answers.keyPassphrases?.length ? 'which is not the one given' : 'which that host showed';
      refusals.push(
        new KeyriteError(
          'key-encrypted',
          `The keys from ${host.name} are under a one-time passphrase, ${cause}. Give that passphrase, or make a new report.`,
        ),
      );
    } else if (
      keys.length === 0 &&
      !trusted &&
      !member &&
      !(adopting && isKnownHost(draft, host.recipient))
    ) {
      questions.hosts.push({ name: host.name, set, checkWords: words });
      refusals.push(
        new KeyriteError(
          'host-untrusted',
          `${host.name} is new to ${quote(set)}, and would be sent its private keys. Trust it only if that host showed these check words for its report: ${words.join(' ')}. Otherwise have the courier forget the set's reports.`,
        ),
      );
    } else admitted.push({ report, keys });
  }
  if (refusals[0]) throw refusals[0];
  return admitted;
}

/** A second host's own signer stays published until that host has switched and its tokens have expired. */
function markOwnSigner(draft: Draft, name: string, { host, holding }: Payload<'report'>): string | undefined {
  const set = draft.set(name);
  const key = keyWith(set, holding.signer);
  if (!key || !activeKey(set) || !isWaiting(key) || key.origin !== 'imported') return undefined;
  const retiring = changeKey(set, key, {
    state: 'retiring',
    superseded: { at: draft.now, serial: set.serial },
  });
  const summary = `${host.name} signs with its own ${called(key)}, which is retiring: the host keeps it until it can switch.`;
  return draft.put(retiring, { action: 'key.mark-retiring', summary, kids: [key.kid] }).summary;
}

/** `live`: thumbprints of the keys that the challenge shows. */
export async function takeReport(
  draft: Draft,
  name: string,
  { report, keys }: Admitted,
  live: string[],
): Promise<{ learnt: string[]; warnings: string[] }> {
  const { payload, digest } = report;
  const { holding, registrations, installed, target } = payload;
  const { recipient } = payload.host;
  const hostName = parseLine(payload.host.name, "The host's name", 80);
  claimName(draft, name, hostName, recipient);
  const before = draft.set(name);
  const known = currentHosts(before).find((host) => host.recipient === recipient);

  // Without its private half, the signer is recorded only if it is live already, or the host has just been vouched for.
  const entry = holding.keys.find((jwk) => thumbprintOf(jwk) === holding.signer);
  const unknown =
    entry && !keyWith(before, holding.signer) && !keys.some((key) => key.thumbprint === holding.signer);
  const publicHalf =
    unknown && (!known || live.includes(thumbprintOf(entry)))
      ? await keysIn(JSON.stringify(entry), `signer of ${hostName}`)
      : [];
  const source = { source: `the report of ${hostName}`, signer: holding.signer ?? undefined };
  const imported = importFoundIn(draft, name, [...keys, ...publicHalf], source);
  const own = markOwnSigner(draft, name, payload);

  const set = draft.set(name);
  const deliveries = set.hosts.find((host) => host.recipient === recipient)?.deliveries ?? [];
  const host = {
    ...known,
    recipient,
    deliveries,
    name: hostName,
    registrations: registrations ?? known?.registrations,
  };
  const signer = keyWith(set, holding.signer);
  const signing = signer ? called(signer) : (holding.signer ?? 'none');
  const summary = `${hostName} reports ${plural(holding.keys.length, 'key')} in ${quote(holding.folder, 400)}, and signs with ${signing}.`;
  draft.put(recordReport(set, host, holding, payload.at, draft.now), {
    action: 'report.accept',
    summary,
    document: digest,
  });

  const more = registrations
    ? []
    : locationsOf(target).filter((each) => !locationsOf(set.target).includes(each));
  return {
    learnt: sentences(
      summary,
      imported.keys.length > 0 && `${imported.summary.slice(0, -1)} from ${hostName}.`,
      own,
    ),
    warnings: sentences(
      ...imported.skipped.map(({ reason }) => reason),
      ...imported.notes.filter((note) => !note.startsWith('Marked ')),
      holding.signer === null &&
        `${hostName} has no key in ${quote(holding.folder, 400)}. If its issuer is already running, that is the wrong folder: report the right one before you install.`,
      addressOf(target) !== addressOf(set.target) &&
        `${hostName} names ${addressOf(target)}, but the set is for ${addressOf(set.target)}. Check that the host belongs to this set.`,
      more.length > 0 &&
        `${hostName} also names ${more.join(', ')}, which the set lacks. Add that to the set before you rotate.`,
      installed &&
        installed.authority === thumbprintOf(set.authority) &&
        installed.serial > set.serial &&
        `${hostName} has installed delivery ${installed.serial}, which this vault never sealed: this is an older copy. Check every key, then catch up to that serial.`,
    ),
  };
}
