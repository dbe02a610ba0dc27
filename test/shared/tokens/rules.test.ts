import { expect, test } from 'vitest';
import { judgeAudience, judgeExpiry, WLCG_ANY } from '../../../shared/tokens/claims';
import { tokenIn } from '../../../shared/tokens/compact';
import { judgePolicy, parsePolicy } from '../../../shared/tokens/policy';
import { covers, scopesOf } from '../../../shared/tokens/scopes';
import { refusal } from '../../support/world';

test.each([
  ['read:/a/b', 'read:/a/b/c', true],
  ['read:/a/b/', 'read:/a/b', true],
  ['read:/', 'read:/a', true],
  ['read:/a/b', 'read:/a/bc', false],
  ['read:/a/b', 'read:/a', false],
  ['read:/a', 'write:/a', false],
  ['read:/a', 'read:/a/../b', false],
  ['read:/a', 'read:/a/%2E%2e/b', false],
  ['read', 'read:/a', false],
  ['https://api.example/mail', 'https://api.example/mail/send', false],
])('whether %s covers %s is %s', (held, needed, answer) => {
  expect(covers(held, needed)).toBe(answer);
});

test('scopes are read from scope or scp', () => {
  expect([{ scope: ' a  b' }, { scp: ['a', 'b', 3] }, {}].map(scopesOf)).toEqual([
    ['a', 'b'],
    ['a', 'b'],
    [],
  ]);
});

test('expiry has an exact edge, and must be there', () => {
  const verdicts = [1001, 1000, 941, 940, undefined, '2000'].map(
    (exp) => judgeExpiry({ exp }, 1000, 60).verdict,
  );
  expect(verdicts).toEqual(['pass', 'warn', 'warn', 'fail', 'fail', 'fail']);
});

test('"ANY" is every audience for a SciToken only', () => {
  const tokens = [
    { aud: ['x', 'a'] },
    { aud: WLCG_ANY },
    { aud: 'ANY', ver: 'scitoken:2.0' },
    { aud: 'ANY' },
    { aud: 'ab' },
    {},
  ];
  expect(tokens.map((claims) => judgeAudience(claims, ['a']).verdict)).toEqual([
    'pass',
    'pass',
    'pass',
    'fail',
    'fail',
    'fail',
  ]);
});

test.each(['Authorization: Bearer a.b.c\r\n', '"a.b.c"', 'bearer%20a.b.c', 'a.\n  b.c\u200b'])(
  '%j holds the token',
  (text) => {
    expect(tokenIn(text)).toBe('a.b.c');
  },
);

const RULE = { issuer: 'https://issuer.example', scopes: ['read:/a'] };
const policyOf = (...issuers) => parsePolicy(JSON.stringify({ issuers }), 'The policy');

test('an issuer grants no more than its rule allows, and by header unless the rule says otherwise', () => {
  const [rule] = policyOf(RULE).issuers;
  const verdict = (scope, needed = [], source = 'header') =>
    judgePolicy(rule, { scope }, needed, source).verdict;
  expect([verdict('read:/a/b'), verdict('read:/', ['read:/a'])]).toEqual(['pass', 'warn']);
  expect([verdict('read:/', ['read:/b']), verdict('write:/a'), verdict('read:/a', [], 'cookie')]).toEqual([
    'fail',
    'fail',
    'fail',
  ]);
});

test('a policy that would restrict less than it seems to is refused', async () => {
  for (const rules of [
    [],
    [{ ...RULE, audience: 'a' }],
    [RULE, RULE],
    [{ ...RULE, issuer: 'https://h/{tenantid}' }],
  ])
    await refusal(() => policyOf(...rules), 'malformed');
  await refusal(() => parsePolicy('{"version":2}', 'The policy'), 'newer-version');
});
