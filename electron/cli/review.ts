/** A review as lines of text. */
import type { Review, ReviewGroup } from '../../shared/documents/review';
import { withKid } from '../../shared/text';
import { formatTime } from '../../shared/time';
import { columns } from './format';

function named(kid: string, keys: ReviewGroup['keys']): string {
  const name = keys.find((key) => key.kid === kid)?.name;
  return name ? withKid(name, kid) : kid;
}

/** What will be served, location by location. */
export function diffLines({ groups, documents }: Review): string[] {
  const keyLines = groups.flatMap(({ locations, registers, authorisedBy, keys }) => [
    '',
    `  ${locations.join(', ')}${registers ? ' (first registration)' : ''}`,
    ...columns(
      keys.map(({ change, kid, name, state, label, note }) => [
        change === 'kept' ? change : change.toUpperCase(),
        kid,
        state,
        [name, label, note].filter(Boolean).join('; '),
      ]),
      '    ',
    ),
    ...(authorisedBy ? [`    Authorised by ${named(authorisedBy, keys)}`] : []),
  ]);
  return [...keyLines, ...documents.map((change) => `    ${change}`)];
}

export function reviewLines(review: Review): string[] {
  const header = [
    [
      'Publish at',
      review.endpoint === review.address ? review.address : `${review.address} (${review.endpoint})`,
    ],
    ['Challenge', `${formatTime(review.challengeAt)}; this machine reads ${formatTime(review.now)}`],
    ['Check words', review.checkWords.join(' ')],
  ];
  return [
    `Review bundle ${review.serial} of ${review.set}`,
    ...columns(header, '  '),
    ...diffLines(review),
    '',
    ...review.warnings.map((warning) => `Warning: ${warning}`),
  ];
}
