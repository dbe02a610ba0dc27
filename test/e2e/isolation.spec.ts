import { execFile, execFileSync } from 'node:child_process';
import { createPrivateKey } from 'node:crypto';
import { chmodSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { installedElectron } from '../../build/electron-runtime.mjs';
import { generateKey, pkcs8Pem } from '../../electron/keys/key-pairs';
import { thisMachine } from '../../electron/machine';
import { Vault } from '../../electron/vault/vault';
import { keyMaterial, thumbprintOf } from '../../shared/jwk';
import { expect, PASSPHRASE, test } from './app';

test('the renderer has no Node, no network, no permissions and no say over paths', async ({
  launch,
  folder,
  registry,
}) => {
  const app = await launch('workstation');
  await app.heading('Welcome to Keyrite');
  const preferences = await app.inMain(({ BrowserWindow }) =>
    BrowserWindow.getAllWindows()[0].webContents.getLastWebPreferences(),
  );
  expect(preferences).toMatchObject({ sandbox: true, contextIsolation: true, nodeIntegration: false });

  const seen = await app.page.evaluate(
    async ([url, path]) => {
      const { operations } = window.keyrite;
      const fails = (attempt) =>
        attempt.then(
          () => false,
          () => true,
        );
      document.head.append(
        Object.assign(document.createElement('script'), { textContent: 'window.injected = true' }),
      );
      return {
        origin: location.origin,
        node: [typeof require, typeof process],
        inlineScript: window.injected === true,
        blocked: [
          await fails(fetch(url)),
          await fails(navigator.mediaDevices.getUserMedia({ video: true })),
          window.open(url) === null,
        ],
        notifications: await Notification.requestPermission(),
        unchosenPath: (await operations.createHostIdentity({ path })).error.code,
        wrongType: (await operations.viewSet({ set: 7 })).error.code,
        extraField: (await operations.status({ all: true })).error.code,
      };
    },
    [registry.url, join(folder, 'identity')],
  );
  expect(seen).toEqual({
    origin: 'keyrite://app',
    node: ['undefined', 'undefined'],
    inlineScript: false,
    blocked: [true, true, true],
    notifications: 'denied',
    unchosenPath: 'file-denied',
    wrongType: 'invalid-value',
    extraField: 'invalid-value',
  });
  expect(app.errors.splice(0).join()).toContain('Content Security Policy');

  // Another window, even one with the same page and preload, is not served.
  const stranger = await app.inMain(async ({ BrowserWindow }, preload) => {
    const window = new BrowserWindow({ show: false, webPreferences: { preload, sandbox: true } });
    await window.loadURL('keyrite://app/app.css');
    const result = await window.webContents.executeJavaScript('window.keyrite.operations.session({})');
    window.destroy();
    return result;
  }, resolve('dist/preload.js'));
  expect(stranger).toMatchObject({ ok: false, error: { code: 'usage' } });
});

test('a workstation opens no connection, stays responsive, and leaks no secret', async ({
  launch,
  folder,
  registry,
}) => {
  test.skip(process.platform !== 'linux', 'It uses strace.');
  const trace = join(folder, 'trace');
  const traced = join(folder, 'traced-electron');
  writeFileSync(
    traced,
    `#!/bin/sh\nexec strace -f --seccomp-bpf -qq -e trace=connect,sendto -s 0 -o '${trace}' '${installedElectron().executable}' "$@"\n`,
  );
  chmodSync(traced, 0o755);
  const app = await launch('workstation', {
    executablePath: traced,
    env: { HOME: folder, TMPDIR: folder, ELECTRON_ENABLE_LOGGING: '1' },
  });
  let log = '';
  for (const stream of ['stdout', 'stderr'])
    app.electron.process()[stream].on('data', (chunk) => (log += chunk));
  const keyrite = async (line) => {
    const { stdout, stderr } = await promisify(execFile)(
      process.execPath,
      [resolve('dist/keyrite.js'), '--state', 'state', ...line.split(' ')],
      { cwd: folder },
    );
    log += stdout + stderr;
    return stdout.trim();
  };
  await app.inMain(({ ipcMain }) => {
    const [[channel, handler]] = ipcMain._invokeHandlers;
    globalThis.replies = [];
    ipcMain.removeHandler(channel);
    // Electron 25 stores a wrapper that replies through the event; later versions store the handler itself.
    ipcMain._invokeHandlers.set(channel, async (event, ...args) => {
      const reply = event._reply;
      if (reply) event._reply = (value) => (globalThis.replies.push(value), reply(value));
      const result = await handler(event, ...args);
      return (globalThis.replies.push(result), result);
    });
  });

  const vaultPath = await app.createVault();
  await app.createSet('origin', 'pelican', { Registry: registry.url, Prefixes: '/lab' });
  const [dropped, pasted] = [await generateKey('ES256'), await generateKey('ES384')];
  registry.namespaces.set('/lab', {
    keys: [{ ...keyMaterial(dropped), kid: thumbprintOf(dropped) }],
    approved: true,
  });
  await app.button('Import keys…').click();
  const dataTransfer = await app.page.evaluateHandle((pem) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([pem], 'issuer.pem'));
    return transfer;
  }, pkcs8Pem(dropped));
  await app.page.getByRole('group', { name: 'Receive key files' }).dispatchEvent('drop', { dataTransfer });
  await app.field('This is the key that signs today').check();
  await app.button('Import').click();
  await app.sees('as the key that already signs');
  await app.inMain(({ clipboard }, text) => clipboard.writeText(text), JSON.stringify(pasted));
  await app.button('Import keys…').click();
  await app.button('Paste').click();
  await app.button('Import').click();
  await app.sees(thumbprintOf(pasted));
  await app.makeKey();

  await app.button('Ceremony').click();
  await app.save('card', join(folder, 'card'));
  await keyrite('challenge card --out challenge');
  await app.receive('the challenge', join(folder, 'challenge'));
  await app.field('The courier shows these same six words').check();
  await app.button('Trust this courier').click();
  await app.heading('Review bundle 1');

  // Main keeps answering while scrypt runs, and the ceremony resumes at its review.
  await app.button('Lock vault').click();
  await app.heading('Unlock the vault');
  const answersMeanwhile = await app.page.evaluate(async (passphrase) => {
    const { unlockVault, session } = window.keyrite.operations;
    let [done, answers] = [false, 0];
    void unlockVault({ credential: { way: 'passphrase', passphrase } }).then(() => (done = true));
    while (!done) answers += (await session({})).ok ? 1 : 0;
    return answers;
  }, PASSPHRASE);
  expect(answersMeanwhile).toBeGreaterThan(20);
  await app.page.reload();
  await app.button('Sign the bundle').click();
  await app.save('bundle', join(folder, 'bundle'));
  await keyrite('submit bundle --out receipt');
  await app.receive('the receipt', join(folder, 'receipt'));
  await app.choose('Ceremony record…', join(folder, 'record.pdf'));
  await app.sees('Saved the ceremony record');
  execFileSync('pdftotext', [join(folder, 'record.pdf')]);
  await app.button('Deliver').click();
  await app.field("The host's recipient").fill(await keyrite('host init --out identity'));
  await app.button('Seal the delivery').click();
  await app.save('delivery', join(folder, 'delivery'));
  await keyrite('install delivery --card card --identity identity --dir installed-keys --out installed');
  await app.receive('the receipt', join(folder, 'installed'));
  await app.sees('has the current keys');

  await app.goTo('Vault settings');
  await app.button('Add custodians…').click();
  await app.field('Custodians, one to a line').fill('A\nB');
  await app.field('Current passphrase').fill(PASSPHRASE);
  await app.button('Deal the shares').click();
  const shares = [];
  for (const name of ['A', 'B']) {
    await app.button(`Show the share of ${name}`).click();
    await app.button('Hide and confirm').waitFor();
    shares.push((await app.page.locator('dialog .share li').allTextContents()).join(' '));
    await app.button('Hide and confirm').click();
    await app.field('Word 1').fill(shares.at(-1));
    await app.button('Confirm share').click();
  }
  await app.button('Make these shares count').click();
  await app.sees('The vault has a new secret');
  await app.choose('Back up…', join(folder, 'backup'));
  await app.sees('verified it');
  const replies = await app.inMain(() => JSON.stringify(globalThis.replies));
  await app.quit();

  const calls = readFileSync(trace, 'utf8');
  expect(calls).toContain('AF_UNIX');
  expect(calls.split('\n').filter((line) => /AF_INET/.test(line))).toEqual([]);

  const { secret, state } = (
    await Vault.open(thisMachine, vaultPath, { way: 'passphrase', passphrase: PASSPHRASE })
  ).contents;
  const secrets = [
    PASSPHRASE,
    secret.identity,
    ...shares.map((share) => share.split(' ').slice(4, 10).join(' ')),
    ...state.privateKeys.flatMap(({ jwk }) => [
      jwk.d,
      Buffer.from(jwk.d, 'base64url'),
      createPrivateKey({ key: jwk, format: 'jwk' }).export({ type: 'pkcs8', format: 'pem' }).slice(80, 92),
    ]),
  ];
  const leaksIn = (content) =>
    secrets.filter((each) =>
      [each, Buffer.from(String(each), 'utf16le')].some((form) => Buffer.from(content).includes(form)),
    ).length;
  const files = readdirSync(folder, { recursive: true }).filter((name) =>
    statSync(join(folder, name), { throwIfNoEntry: false })?.isFile(),
  );
  const leaking = files.filter((name) => leaksIn(readFileSync(join(folder, name))) > 0);
  expect([state.privateKeys.length, leaking.map((name) => name.split('/')[0])]).toEqual([
    4,
    Array(3).fill('installed-keys'),
  ]);
  expect(replies).toContain(thumbprintOf(dropped));
  expect([leaksIn(replies), leaksIn(log)]).toEqual([0, 0]);
});
