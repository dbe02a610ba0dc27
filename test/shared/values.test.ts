import fc from 'fast-check';
import { calculateJwkThumbprint } from 'jose';
import { describe, expect, test } from 'vitest';
import { checkWords, digestOf } from '../../shared/digest';
import { exitStatus, toFailure } from '../../shared/errors';
import { tryParseJson } from '../../shared/json';
import { ALGORITHMS, publicHalf, thumbprintOf } from '../../shared/jwk';
import { pathSegments } from '../../shared/profiles/site';
import { parsePrefix, parseTarget } from '../../shared/profiles/target';
import { decodeText, fileNamePart, printable } from '../../shared/text';
import { formatDuration, LONGEST_DURATION, parseDuration, parseTime } from '../../shared/time';
import { outsideKey, refusal } from '../support/world';

const SEED = { seed: 1, numRuns: 300 };

describe('durations and times', () => {
  test('read as the manual writes them', () => {
    expect(['90s', '5m', '6h', '2d', '1d12h', ' 2D '].map(parseDuration)).toEqual([
      90, 300, 21600, 172800, 129600, 172800,
    ]);
    expect(['2027-03-01T09:30Z', '2027-03-01 10:30+01:00', '2027-03-01 09:30:00 UTC'].map(parseTime)).toEqual(
      Array(3).fill('2027-03-01T09:30:00.000Z'),
    );
  });
  test('a formatted duration reads back', () => {
    fc.assert(
      fc.property(fc.nat(LONGEST_DURATION), (seconds) => parseDuration(formatDuration(seconds)) === seconds),
      SEED,
    );
  });
  test.each(['', '5', '-1h', '1.5h', '2 weeks', '99999d'])('%j is no duration', (text) =>
    refusal(() => parseDuration(text), 'usage'),
  );
  test.each(['2027-03-01', '2027-03-01T09:30', '2027-02-30T09:30Z', '01/02/2027'])('%j is no time', (text) =>
    refusal(() => parseTime(text), 'usage'),
  );
});

describe('targets', () => {
  test('a prefix is spelled as the registry stores it', () =>
    expect(parsePrefix(' //lab//data/ ')).toBe('/lab/data'));
  test.each(['/', 'lab', '/api', '/view/x', '/pelican', '/a/.b', '/a/../b', '/a\nb'])(
    '%j is no prefix',
    (text) => refusal(() => parsePrefix(text), 'invalid-value'),
  );
  test.each([
    'https://h.example:443',
    'https://h.example/a/',
    'https://h.example/{tenantid}/v2.0',
    'http://[::1]:8080',
  ])('the issuer %s is kept exactly', (issuer) => {
    expect(parseTarget('oidc', { issuer })).toEqual({ issuer });
  });
  test.each([
    'http://h.example',
    'http://127.0.0.1.example',
    'ftp://h.example',
    'h.example',
    'https://h.example/?q',
    'https://u:secret@h.example',
  ])('the issuer %s is refused', async (issuer) =>
    expect((await refusal(() => parseTarget('oidc', { issuer }), 'invalid-value')).message).not.toContain(
      'secret',
    ),
  );
  test("a registry may be given by its API's address", () => {
    expect(
      parseTarget('pelican', { registry: 'https://r.example/api/v1.0/registry/', prefixes: ['/a', '/a/'] }),
    ).toEqual({ registry: 'https://r.example', prefixes: ['/a'] });
  });
  test('501 prefixes are too many', async () => {
    const prefixes = Array.from({ length: 501 }, (_, index) => `/p${index}`);
    await refusal(
      () => parseTarget('pelican', { registry: 'https://r.example', prefixes }),
      'limit-exceeded',
    );
  });
  test.each(['https://h.example/a%2F..%2F..%2Fb', 'https://h.example/%zz', 'https://h.example/a%5Cb'])(
    '%s names no file',
    (url) => refusal(() => pathSegments(url), 'invalid-value'),
  );
});

describe('text', () => {
  test('decodes alike from UTF-8 and UTF-16, marked or not', () => {
    const text = 'clé 🔑';
    const [little, big] = [Buffer.from(text, 'utf16le'), Buffer.from(text, 'utf16le').swap16()];
    const marked = [
      Buffer.from(`\ufeff${text}`),
      Buffer.from(`\ufeff${text}`, 'utf16le'),
      Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
    ];
    for (const bytes of [Buffer.from(text), little, big, ...marked]) expect(decodeText(bytes)).toBe(text);
  });
  test('never commands a terminal or escapes a folder', () => {
    expect(printable('a\x1b[2J\u009b\u202e\nb')).toBe('a\\u001b[2J\\u009b\\u202e\\u000ab');
    expect(['../../etc/passwd', 'C:\\x', '..', 'Zürich 1'].map(fileNamePart)).toEqual([
      'etc-passwd',
      'C-x',
      'set',
      'Zürich-1',
    ]);
  });
  test('JSON nests 32 deep and no deeper, whatever its strings hold', async () => {
    expect(tryParseJson(`${'['.repeat(32)}"[[\\"["${']'.repeat(32)}`, 'It')).toHaveLength(1);
    await refusal(() => tryParseJson('['.repeat(33), 'It'), 'limit-exceeded');
  });
});

describe('digests', () => {
  test('do not depend on the order of members', () =>
    expect(digestOf({ b: 1, a: [2] })).toBe(digestOf({ a: [2], b: 1 })));
  test('are refused for a number out of range', () =>
    refusal(() => digestOf(JSON.parse('[1e999]')), 'malformed'));
  test('give the words that BIP-39 gives for the same bits', () => {
    expect(checkWords(Buffer.alloc(32, 0x7f).toString('base64url'))).toEqual([
      'legal',
      'winner',
      'thank',
      'year',
      'wave',
      'sausage',
    ]);
  });
  test.each(ALGORITHMS)("an %s thumbprint is jose's, and its public half has no secret", async (alg) => {
    const { jwk } = await outsideKey(alg);
    expect(thumbprintOf(jwk)).toBe(await calculateJwkThumbprint(jwk));
    expect(Object.keys(publicHalf(jwk)).sort().join()).toMatch(/^(crv,kty,x(,y)?|e,kty,n)$/);
  });
});

test("an uncoded error's message, which may quote a secret, is dropped", () => {
  expect(toFailure(new SyntaxError('Unexpected token in "d":"secret"'))).toEqual({
    code: 'internal',
    message: expect.not.stringContaining('secret'),
  });
  expect(['lockout', 'usage', 'disk-full', 'timeout'].map(exitStatus)).toEqual([1, 2, 3, 3]);
});
