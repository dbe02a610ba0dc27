import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { pack } from '../../electron/qr/packing';
import { commandLine } from '../support/cli';
import { asInput, ceremonyDocuments } from './documents';
import { cutIndependently, reassembleIndependently } from './independent-ur';

let documents;
beforeAll(async () => void (documents = await ceremonyDocuments()));

const zbar = (files) =>
  execFileSync('zbarimg', ['-q', '--raw', '--nodbus', '-Sdisable', '-Sqrcode.enable', ...files])
    .toString()
    .trim()
    .split('\n');

test.each(['card', 'bundle', 'delivery'])(
  'zbarimg and an independent UR decoder rebuild a %s',
  async (kind) => {
    const cli = commandLine();
    writeFileSync(cli.path('document'), documents[kind].text);
    const { files, frames } = await cli.json('qr show document --out frames');
    const scanned = zbar(files.map((file) => cli.path(file)));
    expect(scanned).toEqual(frames);
    expect(reassembleIndependently(scanned)).toBe(documents[kind].text);
  },
);

test('the independent decoder rebuilds a bundle from mixed frames alone', async () => {
  const cli = commandLine();
  writeFileSync(cli.path('bundle'), documents.bundle.text);
  const { frames, total } = await cli.json('qr show bundle --extra 100');
  expect(reassembleIndependently(frames.slice(total))).toBe(documents.bundle.text);
});

test("another encoder's mixed frames, drawn by qrencode in lower case, are read", async () => {
  const cli = commandLine();
  const frames = cutIndependently((await pack(asInput(documents.challenge))).bytes);
  const pictures = frames.slice(0, 40).map((frame, index) => {
    execFileSync('qrencode', ['-l', 'LMQH'[index % 4], '-o', cli.path(`${index}.png`), frame]);
    return `${index}.png`;
  });
  expect(await cli.json(['qr', 'read', ...pictures, '--out', 'back'])).toMatchObject({ skipped: [] });
  expect(readFileSync(cli.path('back'), 'utf8')).toBe(documents.challenge.text);
});
