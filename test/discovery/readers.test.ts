// Whatever a file holds, reading it gives an answer or a coded error; and how it was saved makes no difference.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { diagnose } from '../../electron/discovery/doctor';
import { sitesInFile } from '../../electron/discovery/sources';
import { readPolicy } from '../../electron/discovery/verifier';
import { layOut, parseAddressing } from '../../shared/discovery/layout';
import { KeyriteError } from '../../shared/errors';
import { PROFILES } from '../../shared/profiles';
import { decodeText } from '../../shared/text';
import { input, outsideKey } from '../support/world';
import { ISSUER, NOW, signed, verify } from './issuers';

const [key, rsa] = [await outsideKey(), await outsideKey('RS256')];
const keys = [key, rsa];
const token = await signed(key);
const RULE = {
  issuer: ISSUER,
  scopes: ['read:/a'],
  sources: ['header'],
  audiences: [],
  tenants: [],
  discovery: ISSUER,
};
const DOCUMENT = PROFILES.oidc.discoveryDocument(ISSUER, `${ISSUER}/keys`, ['ES256']);

const READERS = {
  token: ({ bytes }) => verify(decodeText(bytes), { keys, audiences: ['a'], scopes: ['read:/a'] }),
  'JWKS to verify with': (jwks) => verify(token, { jwks }),
  'JWKS to serve': async (file) => layOut((await sitesInFile(file, PROFILES.kubernetes)).sites, {}, ISSUER),
  'JWKS to examine': (jwks) => diagnose({ subject: input('{}'), jwks, profile: 'kubernetes', http: {} }),
  document: (subject) => diagnose({ subject, issuer: ISSUER, http: {} }),
  policy: async (file) => readPolicy(file),
};
const kindOf = (name) => name.split(' ')[0];

const pretty = (json) => JSON.stringify(json, null, 2);
const SAMPLES = {
  token,
  JWKS: pretty({ keys: keys.map(({ published }) => published) }),
  document: pretty(DOCUMENT),
  policy: pretty({ issuers: [RULE] }),
};

test.each(Object.keys(READERS))('a %s reads the same however it was saved', async (name) => {
  const text = SAMPLES[kindOf(name)];
  const utf16 = Buffer.from(`\ufeff${text}\r\n`, 'utf16le');
  const forms = [
    `\ufeff${text}`,
    utf16,
    Buffer.from(utf16).swap16(),
    `${text}\n`,
    `${text}\n`.replaceAll('\n', '\r\n'),
    `Bearer ${text}`,
  ];
  const expected = await READERS[name](input(text));
  for (const form of forms) expect(await READERS[name](input(form))).toEqual(expected);
});

const odd = fc.oneof(
  fc.jsonValue({ maxDepth: 2 }),
  fc.constantFrom(undefined, 1e308, -1, { toString: 1 }, [{ toString: 1 }], 'https://['),
);
/** An object with some of its members, or of those named, replaced by anything. */
const spoiled = (sound, ...names) =>
  fc
    .dictionary(fc.constantFrom(...Object.keys(sound), ...names), odd, { maxKeys: 3 })
    .map((changes) => ({ ...sound, ...changes }));
const encoded = (json) => Buffer.from(JSON.stringify(json)).toString('base64url');
const jwk = fc.oneof(
  odd,
  ...keys.map(({ published }) => spoiled(published, 'use', 'key_ops', 'issuer', 'x5c', 'd')),
);

const SHAPED = {
  token: fc
    .tuple(
      spoiled({ alg: 'ES256', kid: key.kid }, 'crit', 'jwk', 'typ'),
      spoiled({ iss: ISSUER, exp: NOW }, 'nbf', 'iat', 'aud', 'scope', 'scp', 'tid', 'ver'),
    )
    .map((parts) => [...parts.map(encoded), token.split('.')[2]].join('.')),
  JWKS: fc.array(jwk, { maxLength: 3 }).map((entries) => pretty({ keys: entries })),
  document: spoiled(DOCUMENT, 'keys').map(pretty),
  policy: fc
    .tuple(spoiled(RULE), spoiled({}, 'require', 'version'))
    .map(([rule, rest]) => pretty({ issuers: [rule], ...rest })),
};

const coded = (error) => expect(error).toBeInstanceOf(KeyriteError);

test.each(Object.keys(READERS))('a spoiled %s gives an answer or a coded error', async (name) => {
  const text = SAMPLES[kindOf(name)];
  const spliced = fc
    .tuple(fc.nat(text.length), fc.nat(20), fc.string({ unit: 'binary', maxLength: 4 }))
    .map(([at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut));
  const content = fc.oneof({ arbitrary: SHAPED[kindOf(name)], weight: 4 }, spliced, fc.uint8Array());
  await fc.assert(
    fc.asyncProperty(content, async (bytes) => {
      const answer = await READERS[name](input(bytes)).catch(coded);
      if (name === 'token') expect(answer.checks).toHaveLength(13);
    }),
    { seed: 8414, numRuns: 500 },
  );
});

test('any address gives a layout or a coded error', () => {
  const text = fc.option(
    fc.oneof(
      fc.string(),
      fc.webUrl(),
      fc.string().map((tail) => `https://h${tail}`),
    ),
    { nil: undefined },
  );
  const sites = [{ name: 's', profile: PROFILES.oidc, path: '', keys: [key.published] }];
  fc.assert(
    fc.property(fc.record({ issuer: text, jwksUri: text, pathPrefix: text }), (addressing) => {
      try {
        layOut(sites, parseAddressing(addressing), 'http://localhost');
      } catch (error) {
        coded(error);
      }
    }),
    { seed: 8414, numRuns: 1000 },
  );
});
