import { existsSync, readdirSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { commandLine } from '../support/cli';
import { startKeyring } from '../support/keyring';

test('a real gnome-keyring opens the vault, and when it is locked the other ways are offered', async () => {
  const cli = commandLine();
  const keyring = await startKeyring(cli.folder);
  onTestFinished(keyring.stop);
  Object.assign(cli.env, keyring.env);

  const created = await cli.bare('init --keychain');
  expect([created.status, created.stdout]).toEqual([0, expect.stringContaining('the only way in')]);
  expect(readdirSync(cli.path('vault'))).toEqual(['unlock.json', 'vault.age']);
  expect((await cli.bare('vault passphrase --new-passphrase-file passphrase.txt')).status).toBe(0);
  expect(JSON.parse((await cli.bare('status --json')).stdout).ways).toEqual({
    passphrase: true,
    keychain: true,
    custodians: null,
  });

  keyring.lock();
  expect((await cli.fails('status --unlock keychain', 1, 'keychain-unavailable')).message).toContain(
    '--unlock passphrase',
  );
  expect((await cli.json('vault remove keychain')).summary).toContain('reached by a passphrase.');
});

test('with no keychain, nothing weaker is used and no vault is made', async () => {
  const cli = commandLine();
  cli.env.DBUS_SESSION_BUS_ADDRESS = `unix:path=${cli.path('no-bus')}`;
  await cli.fails('init --keychain', 1, 'keychain-unavailable');
  expect(existsSync(cli.path('vault'))).toBe(false);
});
