import { resolve } from 'node:path';
import { EXIT, KeyriteError } from '../../../shared/errors';
import { LIMITS } from '../../../shared/limits';
import { scriptOf } from '../../../shared/visit/ending';
import type { VisitEnding } from '../../../shared/visit/views';
import { readPouch } from '../../documents/pouch';
import { disk } from '../../storage/disk';
import { checkOutput, writeNewFile } from '../../storage/safe-write';
import { backupNeedsPassphrase, checkBackup } from '../../vault/backup';
import type { Vault } from '../../vault/vault';
import { type Finished, type FinishOptions, finishVisit, lastVisit } from '../../workstation/visit/finish';
import type { PreparedVisit } from '../../workstation/visit/prepare';
import { command, type Context, type Output } from '../command';
import { outputTo, read, readPassphrase } from '../files';
import { noteLines } from '../format';
import { NEW_PASSPHRASE, newPassphrase } from '../new-secrets';
import { POLICY } from '../options';
import { openVault } from '../unlock';
import { endingLines, planLines } from '../visit-lines';
import { prepareAsking } from '../visit-questions';

async function review(context: Context, { plan }: PreparedVisit, yes: boolean): Promise<void> {
  const { terminal } = context;
  terminal.tell(
    plan.again
      ? ['This pouch has had its visit. The same outgoing pouch is written again.']
      : planLines(plan),
  );
  if (yes || !plan.signs) return;
  if (!terminal.interactive) {
    throw new KeyriteError(
      'confirmation-needed',
      'Nothing was signed, since there is no terminal to ask at. Check the review, then add --yes.',
    );
  }
  await terminal.confirm(plan.confirmation ?? 'sign', 'to carry out this plan', '');
}

function requireLastVisit(vault: Vault): VisitEnding {
  const ending = lastVisit(vault);
  if (ending) return ending;
  throw new KeyriteError(
    'usage',
    'This vault has had no visit yet. Give the pouch that the courier collected.',
  );
}

async function writeRecord(vault: Vault, ending: VisitEnding, path: string): Promise<void> {
  await writeNewFile(disk, path, (await import('../../journal/visit-record')).visitRecordHtml(vault, ending));
}

async function writeLastRecord(context: Context, path: string): Promise<Output> {
  await checkOutput(disk, path);
  const vault = await openVault(context);
  await writeRecord(vault, requireLastVisit(vault), path);
  return { json: { record: path }, lines: [`Wrote the record of the last visit to ${path}.`] };
}

function again(vault: Vault): Finished {
  const ending = requireLastVisit(vault);
  if (ending.outdated) throw new KeyriteError('challenge-spent', ending.outdated);
  return { ...ending, backup: null };
}

async function writeScript(context: Context, path: string): Promise<Output> {
  await checkOutput(disk, path);
  const vault = await openVault(context);
  const script = scriptOf(vault.state.sets, vault.machine.now());
  await writeNewFile(disk, path, (await import('../../journal/visit-script')).visitScriptHtml(vault, script));
  return {
    json: { file: path, ...script },
    lines: [`Wrote the script to ${path}. Print it for the officer and the witness.`],
  };
}

function checkDistinct(paths: (string | undefined)[]): void {
  const given = paths.flatMap((path) => (path === undefined ? [] : resolve(path)));
  if (new Set(given).size < given.length)
    throw new KeyriteError('usage', 'The pouch, the backup and the record each need a file of their own.');
}

export const visit = command({
  details:
    "It takes in all that the pouch shows, then plans for every set what is safe and due: adopt, make a successor, retire, activate,\npublish and deliver. With no POUCH, it writes the last visit's pouch again. The four durations are for the sets that it adopts.",
  example:
    'keyrite visit in.json --out out.json --backup /media/stick/backup.json\nkeyrite visit --script script.html',
  args: { path: { name: 'POUCH', optional: true } },
  options: {
    out: { value: 'FILE', help: 'the outgoing pouch; it must not exist' },
    yes: { help: 'carry out the plan without asking; it never forces a gate' },
    trustCourier: {
      help: 'pin this courier, and trust the hosts that it introduces; compare the check words first',
    },
    trustHost: {
      value: 'HOST',
      help: "trust a new host; compare its report's check words first",
      many: true,
    },
    rotate: { value: 'SET', help: 'rotate it although it is not due', many: true },
    skip: { value: 'SET', help: 'leave it for another visit', many: true },
    keyPassphraseFile: { value: 'FILE', help: "the one-time passphrase of a host's report", many: true },
    ...POLICY,
    backup: { value: 'FILE', help: 'also write a backup' },
    newPassphraseFile: {
      ...NEW_PASSPHRASE.newPassphraseFile,
      help: 'a passphrase of its own for that backup',
    },
    record: { value: 'FILE', help: 'also write the record to print and sign, as HTML' },
    script: { value: 'FILE', help: 'write only the script for the next visit, as HTML' },
  },
  async run({ path, out, yes, backup: backupPath, newPassphraseFile, record, script, ...options }, context) {
    if (script !== undefined && [path, out, backupPath, record].every((each) => each === undefined))
      return writeScript(context, script);
    if (record !== undefined && [path, out, backupPath, script].every((each) => each === undefined))
      return writeLastRecord(context, record);
    if (out === undefined || script !== undefined)
      throw new KeyriteError(
        'usage',
        'Give --out FILE for a visit, or --script FILE alone. Add --help to see how.',
      );
    if (newPassphraseFile !== undefined && backupPath === undefined)
      throw new KeyriteError('usage', '--new-passphrase-file is for the backup. Add --backup FILE.');
    if (path === undefined && (backupPath !== undefined || options.rotate.length > 0))
      throw new KeyriteError(
        'usage',
        "With no POUCH, only the last visit's pouch and record are written. Give the pouch.",
      );
    checkDistinct([out, backupPath, record]);
    const input = path === undefined ? undefined : await read(path, LIMITS.pouchBytes);
    if (input) await readPouch(input, 'in');
    const write = await outputTo(out);
    for (const each of [backupPath, record]) if (each !== undefined) await checkOutput(disk, each);
    const given = await Promise.all(options.keyPassphraseFile.map(readPassphrase));
    const vault = await openVault(context);

    let backup: FinishOptions['backup'];
    if (backupPath !== undefined) {
      const own = newPassphraseFile !== undefined || backupNeedsPassphrase(vault);
      const passphrase = own
        ? await newPassphrase(context, newPassphraseFile, '--new-passphrase-file')
        : undefined;
      await checkBackup(vault, backupPath, passphrase);
      backup = { path: backupPath, passphrase };
    }
    const { trustCourier, trustHost: trustHosts, rotate, skip, lead, tokenLife, skew, keyLife } = options;
    const answers = {
      trustCourier,
      trustHosts,
      rotate,
      skip,
      policy: { lead, tokenLife, skew, keyLife },
      keyPassphrases: given.flatMap((each) => each ?? []),
    };
    const prepared = input && (await prepareAsking(context, vault, input, answers));
    if (prepared) await review(context, prepared, yes);
    const ending = prepared
      ? await finishVisit(vault, prepared, prepared.plan.id, { typed: prepared.plan.confirmation, backup })
      : again(vault);

    const written = await write(ending.pouch);
    if (record !== undefined) await writeRecord(vault, ending, record);
    const { pouch, checkWords, ...rest } = ending;
    return {
      json: { ...written, incomingWords: checkWords, ...rest, record: record ?? null },
      lines: [
        ...endingLines(ending, out),
        ...(ending.backup ? [ending.backup.summary, ...noteLines(ending.backup.notes)] : []),
        record === undefined
          ? 'For the record to print and sign, run: keyrite visit --record FILE'
          : `Wrote the record to ${record}.`,
      ],
      status: ending.sets.some(({ trouble }) => trouble) ? EXIT.refused : undefined,
    };
  },
});
