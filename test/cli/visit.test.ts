import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { EmbeddedRegistry } from '../../electron/rehearsal/registry';
import { commandLine, KEYRITE } from '../support/cli';
import { atTerminal } from '../support/terminal';
import { outsideKey, PASSPHRASE } from '../support/world';

test('a first visit at a terminal asks about the courier, each passphrase and each new host', async () => {
  const cli = commandLine();
  const registry = new EmbeddedRegistry();
  onTestFinished(await registry.listen());
  const report = async (host, set, more) => {
    const target = `--profile pelican --registry ${registry.url} --prefix /${set} --dir ${host}-${set}`;
    const line = `host report ${set} --name ${host} --state ${host} ${target} --out ${host}-${set}.report`;
    return cli.json([...line.split(' '), ...more]);
  };
  const start = async (set, hosts) => {
    const key = await outsideKey();
    registry.namespaces.set(`/${set}`, { keys: [key.published], approved: true });
    for (const host of hosts) {
      mkdirSync(cli.path(`${host}-${set}`));
      writeFileSync(cli.path(`${host}-${set}`, 'key.pem'), key.pem, { mode: 0o600 });
    }
  };
  await Promise.all([cli.json('init'), start('lab', ['one', 'two']), start('shop', ['one', 'two'])]);
  const { passphrase } = await report('one', 'lab', ['--with-keys']);
  writeFileSync(cli.path('words'), passphrase);
  await report('one', 'shop', ['--with-keys', '--new-passphrase-file', 'words']);
  const [lab, shop] = [await report('two', 'lab', []), await report('two', 'shop', [])];
  expect(lab.notes[0]).toContain('Write the check words down');
  await cli.json('collect one-lab.report one-shop.report two-lab.report two-shop.report --out in');

  const { status, stdout } = await atTerminal(
    [process.execPath, KEYRITE, 'visit', 'in', '--out', 'out'],
    [
      ['Vault passphrase', PASSPHRASE],
      ['if the courier shows the same words', 'trust'],
      ['that one showed for lab', 'not those words'],
      ['does not open the report', ` ${passphrase.toUpperCase().replaceAll(' ', ',  ')}`],
      ['if two showed the same words', 'trust'],
      ['to carry out this plan', 'sign'],
    ],
    { cwd: cli.folder, env: cli.env },
  );
  expect(status, stdout).toBe(0);
  for (const { checkWords } of [lab, shop]) expect(stdout).toContain(checkWords.join(' '));
  expect(stdout.toLowerCase()).not.toContain(passphrase.split(' ').slice(0, 2).join(',  '));
  expect(stdout).toMatch(/Authorised by Key 1, /);
  expect(JSON.parse(readFileSync(cli.path('out'), 'utf8')).items.filter(({ to }) => to)).toHaveLength(4);

  const { checkWords } = await cli.json('submit out');
  const { message } = await cli.fails('install out --state two --out receipt', 1, 'card-untrusted');
  expect(message).toContain(checkWords.join(' '));
  const installed = await cli.run('install out --state two --out receipt --trust-card');
  expect(installed.stdout.match(/Note: .*restart the origin/g)).toEqual([
    expect.stringContaining('For each of these sets'),
  ]);
}, 120_000);
