/** A visit's plan and ending as lines of text. */
import { gatherCommon } from '../../shared/common-texts';
import { formatTime } from '../../shared/time';
import type { SetPlan, VisitEnding, VisitPlan } from '../../shared/visit/views';
import { flagAdvice } from './flag-advice';
import { columns } from './format';
import { diffLines } from './review';

function troubleLine({ trouble }: SetPlan): string[] {
  return trouble
    ? [[trouble.message, flagAdvice(trouble), `[${trouble.code}]`].filter(Boolean).join(' ')]
    : [];
}

function setLines(set: SetPlan): string[] {
  const labelled = (label: string, texts: string[]): string[][] => texts.map((text) => [label, text]);
  const idle = set.steps.length === 0 && !set.trouble ? ['Nothing is due.'] : [];
  const rows = [
    ...labelled('Seen', set.learnt),
    ...labelled('Do', [...set.steps, ...idle]),
    ...labelled('Later', set.waits),
    ...labelled('Warning', set.warnings),
    ...labelled('HELD UP', troubleLine(set)),
  ];
  return [
    '',
    `${set.name}${set.adopts ? ' (new)' : ''}`,
    ...columns(rows, '  '),
    ...(set.review ? diffLines(set.review) : []),
  ];
}

export function planLines({ checkWords, collectedAt, now, warnings, ...plan }: VisitPlan): string[] {
  const { common, sets } = gatherCommon(plan.sets, 'warnings', ({ name }) => name);
  const header = [
    ['Check words', `${checkWords.join(' ')} (the courier shows the same)`],
    [
      'Collected',
      `${collectedAt ? formatTime(collectedAt) : 'no reading'}; this machine reads ${formatTime(now)}`,
    ],
  ];
  return [
    'Review the visit',
    ...columns(header, '  '),
    ...sets.flatMap(setLines),
    '',
    ...[...common, ...warnings].map((each) => `Warning: ${each}`),
  ];
}

export function endingLines({ sets, pouch, errands, next, backupDue }: VisitEnding, path: string): string[] {
  const outcomes = sets.map((set) => [
    set.name,
    set.trouble
      ? `HELD UP: ${troubleLine(set).join('')}`
      : set.steps.length > 0
        ? 'done as planned'
        : 'nothing was due',
  ]);
  return [
    `Wrote the pouch to ${path}.`,
    `Check words: ${pouch.checkWords.join(' ')} (the courier and each host show the same)`,
    ...columns(outcomes, '  '),
    errands.length > 0
      ? 'Carry it in this order:'
      : 'Nothing needs to be carried. Submitting the pouch only lets the courier drop the receipts that it kept.',
    ...errands.map(({ text }, index) => `  ${index + 1}. ${text}`),
    ...(backupDue ? [`Warning: ${backupDue}`] : []),
    ...(next ? [`Next visit: ${formatTime(next.at)}. ${next.reason}`] : []),
  ];
}
