import { expect, test } from 'vitest';
import { describeMissing, stepFrom } from '../../../shared/qr/progress';
import { codesInText } from '../../../shared/qr/scanned-text';
import { refusal } from '../../support/world';

const CODES = ['UR:BYTES/1-2/LPADAO', 'ur:bytes/2-2/lpaour'];

test.each([
  ['lines', CODES.join('\r\n')],
  ['no separator', CODES.join('')],
  ["zbarimg's labels", CODES.map((code) => `QR-Code:${code}\n`).join('')],
  ["a scanner's symbology prefix and tab", CODES.map((code) => `]Q1${code}\t`).join('')],
  ['a quoted list with a title', `Colour: red\n"${CODES.join('";"')}"`],
])('codes are found in text with %s', (_, text) => {
  expect(codesInText(text)).toEqual(CODES);
});

test('text with too many codes is refused', () =>
  refusal(() => codesInText('ur:a/'.repeat(5001)), 'limit-exceeded'));

test('a long list of missing frames is cut, but its count is whole', () => {
  const missing = Array.from({ length: 30 }, (_, index) => index + 1);
  expect(describeMissing({ total: 40, missing })).toMatch(
    /^30 of 40 frames are missing \(numbers 1, .* 12, …\)\.$/,
  );
});

test('stepping goes round the numbered frames, and leaves the mixed ones', () => {
  expect([stepFrom(5, 1, 5), stepFrom(1, -1, 5), stepFrom(2, 1, 5)]).toEqual([1, 5, 3]);
  expect([stepFrom(77, 1, 5), stepFrom(77, -1, 5)]).toEqual([1, 5]);
});
