import { KeyriteError } from '../../../shared/errors';
import { KEYCHAIN_ONLY_WARNING, WAY_NAMES } from '../../../shared/vault/views';
import { statusOf } from '../../ceremony/status';
import { thisMachine } from '../../machine';
import { checkOutput } from '../../storage/safe-write';
import { backUp, backupNeedsPassphrase, readBackup, restore } from '../../vault/backup';
import {
  addKeychain,
  keptPassphrase,
  removeWay,
  repairUnlockFiles,
  setCustodians,
  setPassphrase,
} from '../../vault/change-ways';
import { VaultFolder } from '../../vault/folder';
import { wayUnavailable } from '../../vault/unlock';
import { Vault } from '../../vault/vault';
import { describeWays } from '../../vault/ways';
import { command, type Group, type Output } from '../command';
import { OUT } from '../files';
import { doneOutput } from '../format';
import { CUSTODIAN_OPTIONS, dealShares, newPassphrase } from '../new-secrets';
import {
  askShare,
  credentialFor,
  currentPassphrase,
  openVault,
  sharesFromFiles,
  unlockFiles,
  vaultPath,
} from '../unlock';

const NEW_PASSPHRASE = {
  newPassphraseFile: { value: 'FILE', help: 'read the new passphrase from a file' },
} as const;

function waysOutput(opened: Vault, what: string, notes: string[] = []): Output {
  const { path, ways } = statusOf(opened);
  const warnings = backupNeedsPassphrase(opened) ? [KEYCHAIN_ONLY_WARNING] : [];
  return doneOutput({
    summary: `${what} It is opened by ${describeWays(opened.state.ways)}.`,
    notes: [...notes, ...warnings],
    path,
    ways,
  });
}

export const init = command({
  details:
    'With --keychain or --custodian, the vault gets a passphrase only if --passphrase or --passphrase-file is given too.',
  example:
    'keyrite init --vault ~/vault\nkeyrite init --vault ~/vault --threshold 2 --custodian Security --custodian Operations --custodian Audit',
  options: {
    keychain: { help: 'keep the vault secret in the OS keychain' },
    passphrase: { help: 'ask for a passphrase as well' },
    ...CUSTODIAN_OPTIONS,
  },
  async run(options, context) {
    const path = vaultPath(context);
    await new VaultFolder(thisMachine.files, path).checkVacant();
    const { passphraseFile } = context.globals;
    const quorum = options.custodian.length > 0 || options.threshold !== undefined;
    const wanted = options.passphrase || passphraseFile !== undefined || !(options.keychain || quorum);
    const passphrase = wanted ? await newPassphrase(context, passphraseFile, '--passphrase-file') : undefined;
    const custodians = quorum ? await dealShares(context, options) : undefined;
    const created = await Vault.create(thisMachine, path, {
      passphrase,
      keychain: options.keychain,
      custodians,
    });
    return waysOutput(created, `Created the vault in ${path}.`);
  },
});

export const vault: Group = {
  commands: {
    backup: command({
      summary: 'Write a one-file encrypted backup, and verify it',
      details: 'A vault that only the keychain opens takes a passphrase for its backup.',
      example: 'keyrite vault backup --out /media/stick/vault-backup.json',
      options: { out: OUT, ...NEW_PASSPHRASE },
      async run({ out, newPassphraseFile }, context) {
        await checkOutput(thisMachine.files, out);
        const opened = await openVault(context);
        const passphrase = backupNeedsPassphrase(opened)
          ? await newPassphrase(context, newPassphraseFile, '--new-passphrase-file')
          : undefined;
        const done = await backUp(opened, out, passphrase);
        return doneOutput({ ...done, file: out }, `SHA-256: ${done.sha256}`);
      },
    }),

    restore: command({
      summary: 'Restore a backup into a folder that holds no vault',
      example: 'keyrite vault restore vault-backup.json --vault ~/restored',
      args: { backup: { name: 'BACKUP' } },
      async run({ backup }, context) {
        const path = vaultPath(context);
        await new VaultFolder(thisMachine.files, path).checkVacant();
        const files = await readBackup(thisMachine, backup);
        const restored = await restore(thisMachine, files, path, await credentialFor(context, files.unlock));
        return waysOutput(restored, `Restored the vault into ${path}.`, [
          'Accept a new challenge for each set before anything else: it shows whether this copy is behind.',
        ]);
      },
    }),

    passphrase: command({
      summary: 'Change the passphrase, or add one',
      example: 'keyrite vault passphrase',
      options: NEW_PASSPHRASE,
      async run({ newPassphraseFile }, context) {
        const opened = await openVault(context);
        return doneOutput(
          await setPassphrase(
            opened,
            await newPassphrase(context, newPassphraseFile, '--new-passphrase-file'),
          ),
        );
      },
    }),

    keychain: command({
      summary: 'Let the OS keychain open the vault',
      example: 'keyrite vault keychain --unlock passphrase',
      run: async (_, context) => doneOutput(await addKeychain(await openVault(context))),
    }),

    shares: command({
      summary: 'Deal SLIP-39 shares to custodians, in place of any earlier ones',
      example:
        'keyrite vault shares --threshold 2 --custodian Security --custodian Operations --custodian Audit',
      options: CUSTODIAN_OPTIONS,
      async run(options, context) {
        const opened = await openVault(context);
        // Asked for first, so that no custodian writes down a share that then never counts.
        const passphrase = await keptPassphrase(opened, () => currentPassphrase(context));
        return doneOutput(
          await setCustodians(opened, await dealShares(context, options), async () => passphrase ?? ''),
        );
      },
    }),

    remove: command({
      summary: 'Remove a way in: passphrase, keychain or custodians',
      example: 'keyrite vault remove keychain',
      args: { name: { name: 'WAY' } },
      async run({ name }, context) {
        const way = WAY_NAMES.find((each) => each === name);
        if (!way) throw new KeyriteError('usage', `Name the way to remove: ${WAY_NAMES.join(', ')}.`);
        return doneOutput(await removeWay(await openVault(context), way, () => currentPassphrase(context)));
      },
    }),

    drill: command({
      summary: "Check a custodian's share without opening the vault",
      example: 'keyrite vault drill',
      async run(_, context) {
        const files = await unlockFiles(context);
        if (!files['custodians.age'] || !files['unlock.json']) throw wayUnavailable('custodians');
        const shares = context.globals.shareFile
          ? await sharesFromFiles(context, files)
          : [await askShare(context, files, 'The share')];
        const custodians = shares.map(({ custodian }) => custodian);
        return {
          json: { custodians },
          lines: custodians.map((name) => `The share of ${name} is whole and current.`),
        };
      },
    }),

    repair: command({
      summary: "Rewrite damaged unlock files from the vault's own record",
      example: 'keyrite vault repair --unlock custodians',
      run: async (_, context) => doneOutput(await repairUnlockFiles(await openVault(context))),
    }),
  },
};
