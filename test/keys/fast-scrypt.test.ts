import { scryptSync } from 'node:crypto';
import { scrypt as reference } from '@noble/hashes/scrypt.js';
import { beforeEach, expect, test, vi } from 'vitest';
import { derivingAhead, scrypt } from '../../electron/keys/fast-scrypt';

vi.mock('node:crypto', async (original) => {
  const crypto = await original();
  return { ...crypto, scryptSync: vi.fn(crypto.scryptSync) };
});

const PASSPHRASE = 'naïve 鍵 🔑';
const COST = { N: 16, r: 8, p: 1, dkLen: 32 };
const saltOf = (byte) => Buffer.concat([Buffer.from('age-encryption.org/v1/scrypt'), Buffer.alloc(16, byte)]);
const hex = (key) => Buffer.from(key).toString('hex');

beforeEach(async () => {
  vi.mocked(scryptSync).mockClear();
  const stanza = { args: ['scrypt', Buffer.alloc(16, 1).toString('base64').replaceAll('=', ''), '4'] };
  expect(await derivingAhead(PASSPHRASE).unwrapFileKey([stanza])).toBeNull();
});

test('the key derived ahead is the one that age would derive, and is used once', () => {
  const request = [PASSPHRASE, saltOf(1), COST];
  expect(hex(scrypt(...request))).toBe(hex(reference(...request)));
  expect(scryptSync).not.toHaveBeenCalled();
  expect(hex(scrypt(...request))).toBe(hex(reference(...request)));
  expect(scryptSync).toHaveBeenCalledOnce();
});

test.each([
  ['passphrase', ['another', saltOf(1), COST]],
  ['salt', [PASSPHRASE, saltOf(2), COST]],
  ['work factor', [PASSPHRASE, saltOf(1), { ...COST, N: 32 }]],
])('work under way with another %s gets its own key', (_, request) => {
  expect(hex(scrypt(...request))).toBe(hex(reference(...request)));
});
