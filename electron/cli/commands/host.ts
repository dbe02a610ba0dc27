import { createHostIdentity } from '../../host/identity';
import { install as installDelivery } from '../../host/install';
import { thisMachine } from '../../machine';
import { command, type Group } from '../command';
import { OUT, outputTo, read, stateFolder } from '../files';
import { columns, noteLines, writtenLines } from '../format';
import { FORCE, overrideReason } from '../options';

export const host: Group = {
  commands: {
    init: command({
      summary: 'Write an age identity for this host, and print its recipient',
      example: 'keyrite host init --out /etc/keyrite/identity.txt',
      options: { out: OUT },
      async run({ out }, { terminal }) {
        const recipient = await createHostIdentity(thisMachine, out);
        terminal.tell([
          `Wrote this host's identity to ${out}; it stays here. Take its recipient to the workstation.`,
        ]);
        return { json: { recipient, file: out }, lines: [recipient] };
      },
    }),
  },
};

export const install = command({
  details: 'Installing the same delivery again is safe, and finishes an install that was cut short.',
  example:
    'keyrite install delivery.age --card card.json --identity identity.txt --dir /etc/pelican/issuer-keys --out receipt.json',
  args: { delivery: { name: 'DELIVERY' } },
  options: {
    card: { value: 'FILE', help: "the key set's card", required: true },
    identity: { value: 'FILE', help: 'the file that "host init" wrote', required: true },
    dir: { value: 'DIR', help: 'where the issuer reads its keys', required: true },
    out: OUT,
    owner: { value: 'UID:GID', help: 'who owns the key files; like those already there unless given' },
    legacyKey: {
      value: 'FILE',
      help: "pelican: the origin's IssuerKey, if not issuer.jwk beside the folder",
    },
    ...FORCE,
    force: { help: 'install although no present key stays, or the first key is unpublished; takes --reason' },
  },
  async run({ delivery, card, identity, dir, out, owner, legacyKey, ...force }, context) {
    const settings = {
      folder: dir,
      stateFolder: stateFolder(context),
      owner,
      legacyKey,
      overrideReason: overrideReason(force),
    };
    const write = await outputTo(out);
    const inputs = { delivery: await read(delivery), card: await read(card), identity: await read(identity) };
    const { receipt, ...result } = await installDelivery(thisMachine, { ...inputs, ...settings });
    const rows = [
      ['Card', result.cardWords.join(' ')],
      ['Delivery', result.deliveryWords.join(' ')],
      ['Signer', result.signer],
    ];
    return {
      json: { ...(await write(receipt)), ...result },
      lines: [...columns(rows), ...result.changes, ...writtenLines(receipt, out), ...noteLines(result.notes)],
    };
  },
});
