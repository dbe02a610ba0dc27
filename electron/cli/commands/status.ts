import type { EmergencyStep } from '../../../shared/keyset/emergency';
import type { Action } from '../../../shared/keyset/step';
import { hostsOf, type SetSummary } from '../../../shared/keyset/views';
import { formatTime } from '../../../shared/time';
import { describeDrift, describeHost, describeOverdue, describeWhen } from '../../../shared/wording';
import { disk } from '../../storage/disk';
import { checkOutput, writeNewFile } from '../../storage/safe-write';
import { confirmVaultClock } from '../../workstation/clock';
import { statusOf } from '../../workstation/status';
import { command } from '../command';
import { columns, doneOutput } from '../format';
import { openVault } from '../unlock';

const COMMANDS: Record<Action, string> = {
  'catch-up': 'set catch-up SET --reason TEXT',
  'settle-key': 'key revoke SET KID, or keyrite key republish SET KID',
  'add-key': 'key import SET PATH, or keyrite key new SET',
  publish: 'sign CHALLENGE --out BUNDLE (the courier needs: keyrite set card SET --out CARD)',
  sign: 'sign CHALLENGE --out BUNDLE',
  'accept-receipt': 'accept RECEIPT',
  'check-live': 'accept CHALLENGE',
  activate: 'key activate SET KID',
  deliver: 'deliver SET --to RECIPIENT --out DELIVERY',
  'accept-install': 'accept RECEIPT',
  'state-stopped': 'key stopped SET KID --reason TEXT',
  retire: 'key retire SET KID',
  rotate: 'rotate SET',
};

/** The steps that no visit takes. */
const BY_HAND: Action[] = ['catch-up', 'settle-key', 'add-key', 'state-stopped'];

/** A word as a shell would take it, since the line is there to be copied. */
const shellWord = (text: string): string =>
  /^[\w./:@-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

export function nextStepRows({ name, next, now, byVisit }: SetSummary): string[][] {
  const template =
    byVisit && !BY_HAND.includes(next.action) ? 'visit POUCH --out POUCH' : COMMANDS[next.action];
  const line = template.replace(/\b(SET|KID)\b/g, (word) =>
    shellWord(word === 'SET' ? name : (next.kid ?? word)),
  );
  return [
    ['Next', `${next.title}, ${describeWhen(next, now)}`],
    ['', next.detail],
    ['Run', `keyrite ${line}`],
  ];
}

export const stepRows = (steps: EmergencyStep[]): string[][] =>
  steps.map(({ text, done }, index) => [`${index + 1}. ${done ? 'done' : 'TO DO'}`, text]);

export function troubleRows({ emergency, alarms, warnings }: SetSummary): string[][] {
  return [
    ...(emergency
      ? [
          ['EMERGENCY', `open since ${formatTime(emergency.since)}: ${emergency.reason}`],
          ...stepRows(emergency.steps),
        ]
      : []),
    ...alarms.map((alarm) => ['ALARM', alarm]),
    ...warnings.map((warning) => ['Warning', warning]),
  ];
}

function setLines(set: SetSummary): string[] {
  const rows = [
    ['Signer', set.activeKid === null ? 'none' : `${set.activeName} (${set.activeKid})`],
    ...set.hosts.map((host) => ['Host', `${host.name}: ${describeHost(host)}`]),
    ...nextStepRows(set),
    ...troubleRows(set),
    ...set.overdue.map((key) => ['OVERDUE', describeOverdue(key)]),
    ...set.drift.map((drift) => ['DRIFT', describeDrift(drift)]),
  ];
  return ['', `${set.name} (${set.profile}, ${set.address})`, ...columns(rows, '  ')];
}

export const status = command({
  example: 'keyrite status --ics dates.ics',
  options: { ics: { value: 'FILE', help: 'also write the dates as a calendar file' } },
  async run({ ics }, context) {
    if (ics !== undefined) await checkOutput(disk, ics);
    const vault = await openVault(context);
    if (ics !== undefined)
      await writeNewFile(disk, ics, (await import('../../workstation/calendar')).calendarOf(vault));
    const json = statusOf(vault);
    const lines = [
      `Vault ${json.path}, at ${formatTime(json.now)}`,
      ...(json.clock
        ? [`Warning: ${json.clock.message} Set the clock, or run "keyrite clock --confirm".`]
        : []),
      ...json.warnings.map(({ message }) => `Warning: ${message}`),
      ...(json.sets.length > 0
        ? json.sets.flatMap(setLines)
        : [
            'It has no key set yet. A visit adopts one: see "keyrite host report --help", or "keyrite set create --help".',
          ]),
      ...(json.sets.some(({ byVisit, next }) => !byVisit && !BY_HAND.includes(next.action))
        ? ['', 'A visit takes these steps for every set at once: see "keyrite visit --help".']
        : []),
      ...(ics === undefined ? [] : ['', `Wrote the dates to ${ics}.`]),
    ];
    return { json, lines };
  },
});

export const hosts = command({
  example: 'keyrite hosts',
  async run(_, context) {
    const json = hostsOf((await openVault(context)).state.sets);
    const lines = json.flatMap(({ name, recipient, sets }) => [
      `${name} (${recipient})`,
      ...columns(
        sets.map((each) => [each.set, each.folder ?? '', describeHost(each)]),
        '  ',
      ),
    ]);
    return {
      json: { hosts: json },
      lines: lines.length > 0 ? lines : ['The vault knows no host yet. Run "keyrite host report" on one.'],
    };
  },
});

export const clock = command({
  example: 'keyrite clock --confirm',
  options: { confirm: { help: "record that you have seen both times, and that this machine's is right" } },
  async run({ confirm }, context) {
    const vault = await openVault(context);
    if (confirm) return doneOutput(await confirmVaultClock(vault));
    const { now, clock: doubt } = statusOf(vault);
    return {
      json: { now, doubt },
      lines: [
        doubt?.message ?? `This machine's clock reads ${formatTime(now)}, and nothing puts it in doubt.`,
      ],
    };
  },
});
