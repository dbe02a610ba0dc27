import { generateKeyPairSync, sign } from 'node:crypto';
import { SignJWT, UnsecuredJWT } from 'jose';
import { describe, expect, test } from 'vitest';
import { COOLDOWN, KeyCache } from '../../electron/discovery/key-cache';
import { verifyToken } from '../../electron/discovery/verifier';
import { spkiPem } from '../../electron/keys/key-pairs';
import { HttpClient } from '../../electron/network/http';
import { ALGORITHMS } from '../../shared/jwk';
import { CHECK_NAMES } from '../../shared/tokens/report';
import { input, outsideKey, refusal } from '../support/world';
import { failures, ISSUER, jwksOf, NOW, signed, verify, website } from './issuers';

const DISCOVERY = '/.well-known/openid-configuration';
const [key, other] = [await outsideKey(), await outsideKey()];
const keys = [key];
const failed = async (token, request = {}) => failures(await verify(await token, { keys, ...request }));
const only = (name, pattern) => ({ [name]: expect.stringMatching(pattern) });

test.each(ALGORITHMS)('%s verifies with a key that has no alg, and the report names the key', async (alg) => {
  const signer = await outsideKey(alg);
  const report = await verify(await signed(signer), { keys: [key, { ...signer.published, alg: undefined }] });
  expect(report).toMatchObject({ valid: true, key: { kid: signer.kid, thumbprint: signer.kid, alg } });
  expect(report.checks.map(({ name }) => name)).toEqual(CHECK_NAMES);
});

test('each RSA algorithm verifies as itself and as no other, and ECDSA only on its own curve', async () => {
  const rsa = await outsideKey('RS256');
  const bare = [{ ...rsa.published, alg: undefined }];
  const forged = (alg, signer, digest, options) => {
    const parts = [
      { alg, kid: signer.kid },
      { iss: ISSUER, exp: NOW + 60 },
    ];
    const text = parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.');
    return `${text}.${sign(digest, Buffer.from(text), { key: signer.pem, ...options }).toString('base64url')}`;
  };
  for (const alg of ['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512']) {
    expect(await failed(signed(rsa, {}, { alg }), { keys: bare })).toEqual({});
    expect((await verify(forged(alg, rsa, 'sha256'), { keys: bare })).valid).toBe(alg === 'RS256');
  }
  expect(await failed(forged('ES256', key, 'sha256', { dsaEncoding: 'der' }))).toEqual(
    only('signature', /altered/),
  );
  expect(await failed(forged('ES384', key, 'sha384', { dsaEncoding: 'ieee-p1363' }))).toEqual(
    only('key', /is for ES256/),
  );
  const zeros = (await signed(key)).replace(/[^.]*$/, 'A'.repeat(86));
  expect(await failed(zeros)).toEqual(only('signature', /altered/));
});

describe('never accepted', () => {
  test('none, or an HMAC with the public key or a published secret', async () => {
    const claims = { iss: ISSUER, exp: NOW + 60 };
    expect(await failed(new UnsecuredJWT(claims).encode())).toEqual(only('algorithm', /unsigned/));
    const secret = Buffer.from(spkiPem(key.jwk));
    const token = new SignJWT(claims).setProtectedHeader({ alg: 'HS256', kid: key.kid }).sign(secret);
    const oct = { kty: 'oct', kid: key.kid, k: secret.toString('base64url') };
    expect(await failed(token, { keys: [key, oct] })).toEqual(only('algorithm', /HMAC/));
  });

  test('a key that the token carries or points to', async () => {
    const site = await website();
    site.pages['/keys'] = jwksOf(other);
    const header = { jwk: other.published, jku: `${site.url}/keys` };
    expect(await failed(signed(other, {}, header))).toEqual(only('key', /No published key/));
    expect(await failed(signed(other, {}, { ...header, kid: key.kid }))).toEqual(
      only('signature', /does not verify/),
    );
    expect(site.asked).toEqual([]);
  });

  test('an edit of any part, the spare bits of the signature included', async () => {
    const token = await signed(key);
    const [header, , signature] = token.split('.');
    const payload = (await signed(key, { sub: 'root' })).split('.')[1];
    const spare = token.slice(0, -1) + String.fromCharCode(token.charCodeAt(token.length - 1) + 1);
    for (const edited of [[header, payload, signature].join('.'), spare, token.replace(signature, '')])
      expect(await failed(edited)).toEqual(only('signature', /altered/));
  });

  test('an extension that it does not know', async () => {
    expect(await failed(signed(key, {}, { crit: ['b64'], b64: true }))).toEqual(only('header', /extension/));
  });
});

test('unusable keys do not hide a good one, and each is explained when a token names it', async () => {
  const weak = generateKeyPairSync('rsa', { modulusLength: 1024 }).publicKey.export({ format: 'jwk' });
  const unusable = [
    [{ ...key.published, use: 'enc' }, /use "enc"/],
    [{ ...key.published, key_ops: ['deriveKey'] }, /key_ops/],
    [{ ...key.published, alg: 'ES384' }, /does not fit/],
    [{ ...key.published, x: other.published.x }, /do not make a key/],
    [weak, /1024 bits/],
    [{ ...weak, n: weak.n.repeat(2), e: 'AQ' }, /exponent/],
    [{ kty: 'AKP' }, /unsupported type/],
  ];
  const listed = [null, 'text', ...unusable.map(([jwk], index) => ({ ...jwk, kid: `bad-${index}` })), key];
  expect(await failed(signed(key), { keys: listed })).toEqual({});
  expect(await failed(signed(key, {}, { kid: undefined }), { keys: [other, ...listed] })).toEqual({});
  for (const [index, [, cause]] of unusable.entries())
    expect(await failed(signed(key, {}, { kid: `bad-${index}` }), { keys: listed })).toEqual(
      only('key', cause),
    );
});

test('every failure shows, not only the first', async () => {
  const token = signed(key, { iss: `${ISSUER}/`, exp: NOW - 60, nbf: NOW + 61, aud: 'a', scope: 'read:/a' });
  expect(await failed(token, { audiences: ['b'], scopes: ['read:/ab'] })).toEqual({
    ...only('issuer', /trailing slash/),
    ...only('expiry', /expired/),
    ...only('start', /not yet valid/),
    ...only('audience', /not meant for "b"/),
    ...only('scope', /does not grant/),
  });
});

describe('Entra', () => {
  const issuer = 'https://login.microsoftonline.com/{TenantId}/v2.0';
  const [ours, theirs] = ['aaaaaaaa-1111-2222-3333-444444444444', 'bbbbbbbb-1111-2222-3333-444444444444'];
  const of = (tid) => issuer.replace('{TenantId}', tid);
  const entra = (claims, request = {}) =>
    failed(signed(key, { iss: of(ours), tid: ours, ...claims }), {
      issuer,
      tenants: [ours.toUpperCase()],
      ...request,
    });

  test('the template takes the GUID of an allowed tenant, and nothing else', async () => {
    expect(await entra({})).toEqual({});
    expect(await entra({}, { tenants: [] })).toEqual(only('tenant', /Name the tenants/));
    expect(await entra({ iss: of(theirs), tid: theirs })).toEqual(only('tenant', /not an allowed/));
    expect(await entra({ iss: of(theirs) })).toEqual(only('issuer', /It is from/));
    expect(await entra({ iss: issuer, tid: '{TenantId}' })).toMatchObject(only('issuer', /not a GUID/));
  });

  test("a key's own issuer binds it", async () => {
    expect(await entra({}, { keys: [{ ...key.published, issuer }] })).toEqual({});
    expect(await entra({}, { keys: [{ ...key.published, issuer: of(theirs) }] })).toEqual(
      only('key', /only for/),
    );
  });

  test('v1 against v2 and B2C are explained', async () => {
    expect(await entra({ iss: `https://sts.windows.net/${ours}/` })).toEqual(
      only('issuer', /v1 issuer where v2/),
    );
    const b2c = (path) => `https://shop.b2clogin.com/${path}/v2.0/`;
    expect(await entra({ iss: b2c(`tfp/${ours}/b2c_1_in`) }, { issuer: b2c(ours) })).toEqual(
      only('issuer', /B2C/),
    );
  });

  test("the common document serves the template and one tenant's issuer alike", async () => {
    const site = await website();
    site.pages = {
      [DISCOVERY]: { issuer: of('{tenantid}'), jwks_uri: `${site.url}/keys` },
      '/keys': jwksOf(key),
    };
    for (const expected of [issuer, of(ours)])
      expect(await entra({}, { issuer: expected, keys: undefined, discovery: site.url })).toEqual({});
  });
});

describe('discovery', () => {
  async function through(document, path = DISCOVERY, jwks = jwksOf(key)) {
    const site = await website();
    site.pages = { [path]: { jwks_uri: `${site.url}/keys`, ...document }, '/keys': jwks };
    return failed(signed(key), { keys: undefined, discovery: site.url });
  }

  test("a proxy, Pelican's bare document and RFC 8414's path all lead to the keys", async () => {
    expect(await through({ issuer: ISSUER })).toEqual({});
    expect(await through({})).toEqual({});
    expect(await through({ issuer: ISSUER }, '/.well-known/oauth-authorization-server')).toEqual({});
  });

  test('an issuer that ends in a slash is found without doubling it', async () => {
    const site = await website();
    const issuer = `${site.url}/a/`;
    site.pages = { [`/a${DISCOVERY}`]: { issuer, jwks_uri: `${site.url}/keys` }, '/keys': jwksOf(key) };
    expect(await failed(signed(key, { iss: issuer }), { issuer, keys: undefined })).toEqual({});
  });

  test('a wrong answer fails a check, and no answer gives no verdict', async () => {
    expect(await through({ issuer: 'https://other.example' })).toEqual(only('discovery', /document of/));
    expect(await through({ jwks_uri: undefined })).toEqual(only('discovery', /no jwks_uri/));
    expect(await through({}, '/elsewhere')).toEqual(only('discovery', /404/));
    expect(await through({}, DISCOVERY, '<html>')).toEqual(only('discovery', /not a JWKS/));
    expect(await through({}, DISCOVERY, (response) => response.writeHead(403).end())).toEqual(
      only('discovery', /approved/),
    );
    expect(await through({}, DISCOVERY, jwksOf({ ...key.jwk, kid: key.kid }))).toEqual(
      only('key', /private half/),
    );
    await refusal(
      through({}, DISCOVERY, (response) => response.writeHead(503).end()),
      'server-error',
    );
  });
});

test('an expired token is rejected even while its issuer is down', async () => {
  const site = await website();
  site.close();
  const request = { keys: undefined, discovery: site.url };
  expect(Object.keys(await failed(signed(key, { exp: 1 }), request))).toEqual(['discovery', 'expiry']);
  await refusal(failed(signed(key), request), 'unreachable');
});

describe('the key cache', () => {
  async function cached() {
    const site = await website();
    site.pages = { [DISCOVERY]: { jwks_uri: `${site.url}/keys` }, '/keys': jwksOf(key) };
    const trusted = [
      { issuer: ISSUER, keys: new KeyCache(new HttpClient(), ISSUER, site.url), audiences: [], tenants: [] },
    ];
    const valid = async (token, later) => (await verifyToken(token, trusted, { now: NOW + later })).valid;
    return { site, valid, fetches: () => site.asked.filter((path) => path === '/keys').length };
  }

  test('10,000 unknown kids cause one fetch per cooldown', async () => {
    const { site, valid, fetches } = await cached();
    const rest = (await signed(key)).replace(/^[^.]*/, '');
    const named = (kid) => Buffer.from(JSON.stringify({ alg: 'ES256', kid })).toString('base64url') + rest;
    const flood = (later) =>
      Promise.all(Array.from({ length: 10_000 }, (_, index) => valid(named(`k${index}`), later)));
    expect(await flood(0)).not.toContain(true);
    site.pages['/keys'] = jwksOf(key, other);
    expect([await valid(await signed(other), COOLDOWN - 1), fetches()]).toEqual([false, 1]);
    await flood(COOLDOWN);
    expect([await valid(await signed(other), COOLDOWN), site.asked.length]).toEqual([true, 3]);
  });

  test('an outage is not hammered, spares known keys, and does not extend their trust', async () => {
    const { site, valid, fetches } = await cached();
    const [known, unknown] = [await signed(key, { exp: NOW + 9999 }), await signed(other)];
    expect(await valid(known, 0)).toBe(true);
    site.pages['/keys'] = (response) => response.writeHead(500).end();
    for (const later of [40, 41, 42]) await refusal(valid(unknown, later), 'server-error');
    expect([await valid(known, 43), fetches()]).toEqual([true, 2]);
    await refusal(valid(known, 600), 'server-error');
    site.pages['/keys'] = jwksOf(other);
    expect(await valid(known, 630)).toBe(false);
  });
});

test('a request that is ambiguous is refused, not guessed at', async () => {
  const token = await signed(key);
  const rules = [ISSUER, 'https://other.example'].map((issuer) => ({ issuer, scopes: ['a'] }));
  const policy = input(JSON.stringify({ issuers: rules }));
  for (const request of [
    { issuer: undefined },
    { discovery: ISSUER },
    { tenants: ['contoso'] },
    { issuer: undefined, policy },
  ])
    await refusal(verify(token, { keys, ...request }), 'usage');
});
