// The frozen files of one format version.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect } from 'vitest';
import { auditVault } from '../../electron/journal/audit';
import { passphraseCipher } from '../../electron/keys/age';
import { readKeys } from '../../electron/keys/read-keys';
import { PRIVATE_FOLDER } from '../../electron/storage/file-layer';
import { ensureFolder, writeNewFile } from '../../electron/storage/safe-write';
import { input, PASSPHRASE, testMachine } from './world';

export async function fixturesOf(version) {
  const bytesOf = (name) => readFileSync(`test/fixtures/${version}/${name}`);
  const fixture = (name) => input(bytesOf(name), name);
  const expected = JSON.parse(bytesOf('expected.json'));
  return {
    bytesOf,
    fixture,
    expected,
    secrets: JSON.parse((await passphraseCipher().unwrap(bytesOf('secrets.age'), PASSPHRASE)).text),
    folderOf: (name) =>
      Object.fromEntries(
        readdirSync(`test/fixtures/${version}/${name}`).map((each) => [each, bytesOf(`${name}/${each}`)]),
      ),

    /** A machine at the fixtures' time, with each folder's files on its disk. */
    async machineWith(folders) {
      const machine = Object.assign(testMachine(), { time: expected.time });
      for (const [folder, contents] of Object.entries(folders)) {
        for (const [name, content] of Object.entries(contents)) {
          await ensureFolder(machine.files, dirname(`${folder}/${name}`), PRIVATE_FOLDER);
          await writeNewFile(machine.files, `${folder}/${name}`, content);
        }
      }
      return machine;
    },

    async expectWhole(vault) {
      const { sets, privateKeys } = vault.state;
      expect(
        Object.fromEntries(
          sets.map(({ name, keys }) => [name, keys.map(({ kid, alg, state }) => `${kid} ${alg} ${state}`)]),
        ),
      ).toEqual(expected.keys);
      expect(privateKeys.map(({ jwk }) => readKeys(input(JSON.stringify(jwk))).keys[0].thumbprint)).toEqual(
        expected.privateKeys,
      );
      expect(await auditVault(vault, [fixture('bundle.json')])).toMatchObject({
        entries: expected.journalEntries,
        faults: [],
      });
      expect(vault.alteredFiles).toEqual([]);
    },
  };
}
