import { EXIT, KeyriteError } from '../../../shared/errors';
import { gatherNotes } from '../../../shared/host/notes';
import type { Installation, PouchInstalled } from '../../../shared/host/results';
import { LIMITS } from '../../../shared/limits';
import { LAYOUT_NAMES } from '../../../shared/profiles/layouts';
import { PROFILE_NAMES } from '../../../shared/profiles/profile';
import { quote } from '../../../shared/text';
import { findPouch } from '../../documents/pouch';
import { createHostIdentity, identityWarnings } from '../../host/identity';
import { install as installDelivery } from '../../host/install';
import { installPouch, type PouchRequest, previewPouch } from '../../host/install-pouch';
import { hostStatus, makeReport } from '../../host/report';
import { thisMachine } from '../../machine';
import type { Input } from '../../storage/input';
import { command, type Context, type Group } from '../command';
import { OUT, outputTo, read, stateFolder } from '../files';
import { columns, noteLines, writtenLines } from '../format';
import { FORCE, overrideReason, SET } from '../options';

const WHEREABOUTS = {
  dir: { value: 'DIR', help: 'where the issuer reads its keys' },
  layout: {
    value: 'LAYOUT',
    help: "how it keeps them; the profile's usual way unless given",
    choices: LAYOUT_NAMES,
  },
  keyFile: { value: 'NAME', help: 'the file in that folder that it signs from, if not the usual one' },
  publicFile: { value: 'NAME', help: 'the file that lists its public keys, if not the usual one' },
  owner: { value: 'UID:GID', help: 'who owns the key files; like those already there unless given' },
  legacyKey: { value: 'FILE', help: "pelican: the origin's IssuerKey, if not issuer.jwk beside the folder" },
  stage: {
    value: 'DIR',
    help: "k3s, rke2, a mounted secret: where to write; among this host's records unless given",
  },
  secret: { value: 'NAMESPACE/NAME', help: 'secret: the Secret that is mounted at the folder' },
  passwordFile: { value: 'FILE', help: "pkcs12: the file that holds the keystore's password" },
  identity: { value: 'FILE', help: 'an identity that "host init" wrote' },
} as const;

const SAMPLE = {
  value: 'FILE',
  help: 'a token fresh from the running issuer, to show which key signs',
} as const;

const readIfGiven = async (path: string | undefined): Promise<Input | undefined> =>
  path === undefined ? undefined : read(path);
const warningLines = (warnings: string[]): string[] => warnings.map((warning) => `WARNING: ${warning}`);
const adviceLines = ({ warnings, notes }: Pick<Installation, 'warnings' | 'notes'>): string[] => [
  ...warningLines(warnings),
  ...noteLines(notes.filter((note) => !warnings.includes(note))),
];

const report = command({
  summary: 'Report which keys this host has for a set',
  details:
    "The first report makes this host's identity, and all that it is told is remembered: a later one needs only SET and --out.\nOne passphrase can serve several reports and hosts: give the first one's with --new-passphrase-file.",
  example:
    'keyrite host report origin --name origin-1 --config /etc/pelican/pelican.yaml --with-keys --out report.json',
  args: { set: SET },
  options: {
    out: OUT,
    name: { value: 'HOST', help: "this host's name" },
    profile: { value: 'PROFILE', help: 'what kind of issuer it is', choices: PROFILE_NAMES },
    config: { value: 'FILE', help: "pelican: its YAML, for the registry, the prefixes and the keys' place" },
    registry: { value: 'URL', help: 'pelican: the registry, or its federation' },
    prefix: { value: 'PREFIX', help: 'pelican: a namespace prefix', many: true },
    issuer: { value: 'URL', help: "kubernetes, oidc: the tokens' exact iss" },
    jwksUri: { value: 'URL', help: 'kubernetes, oidc: where the keys are served, if discovery does not say' },
    publishedBy: { value: 'WHO', help: 'kubernetes, oidc: who serves the keys', choices: ['site', 'hosts'] },
    readAt: { value: 'URL', help: 'kubernetes, oidc: a JWKS URL for the courier to read', many: true },
    ...WHEREABOUTS,
    newIdentity: { help: 'replace the identity, as a host must after a breach' },
    withKeys: { help: 'send the private keys too, under a one-time passphrase' },
    newPassphraseFile: { value: 'FILE', help: 'that passphrase; one is made up unless given' },
    sampleToken: SAMPLE,
  },
  async run(
    { out, name, dir, registry, prefix, issuer, jwksUri, publishedBy, readAt, newPassphraseFile, ...rest },
    context,
  ) {
    if (newPassphraseFile !== undefined && !rest.withKeys)
      throw new KeyriteError(
        'usage',
        'A passphrase is only for a report that carries keys. Add --with-keys.',
      );
    const write = await outputTo(out);
    const passphrase =
      newPassphraseFile &&
      (await (
        await import('../new-secrets')
      ).newPassphrase(context, newPassphraseFile, '--new-passphrase-file'));
    const { report: document, ...result } = await makeReport(thisMachine, {
      ...rest,
      stateFolder: stateFolder(context),
      hostName: name,
      folder: dir,
      target: { registry, prefixes: prefix, issuer, jwksUri, publishedBy, readAt },
      identity: await readIfGiven(rest.identity),
      sampleToken: await readIfGiven(rest.sampleToken),
      passphrase,
    });
    const rows = [
      ['Host', `${result.host} (${result.recipient})`],
      ['Folder', `${result.folder} (${result.layout})`],
      ['Published', result.address],
      ...result.locations.filter((each) => each !== result.address).map((each) => ['', each]),
      ...result.keys.map((kid) => [kid === result.signer ? 'Signer' : 'Key', kid]),
    ];
    const secret = result.passphrase
      ? [
          `One-time passphrase: ${result.passphrase}`,
          'Write it down for the workstation, and carry it apart from the report.',
        ]
      : [];
    return {
      json: { ...(await write(document)), ...result },
      lines: [
        ...columns(rows),
        ...writtenLines(document, out),
        'Take it to the courier, which shows the same words when it collects it.',
        ...secret,
        ...adviceLines(result),
      ],
    };
  },
});

export const host: Group = {
  commands: {
    report,

    show: command({
      summary: "Show this host's recipient, and the sets and folders that it remembers",
      example: 'keyrite host show',
      async run(_, context) {
        const status = await hostStatus(thisMachine.files, stateFolder(context));
        const rows = [
          ['Host', status.name ?? 'no report made yet'],
          ['Recipient', status.recipient ?? 'no identity yet'],
          ...status.sets.map(({ name, folder, layout, trusted }) => [
            'Set',
            `${name}: ${folder} (${layout})${trusted ? '' : ', card not trusted yet'}`,
          ]),
        ];
        return { json: status, lines: columns(rows) };
      },
    }),

    init: command({
      summary: 'Write an age identity for this host, and print its recipient',
      example: 'keyrite host init --out /etc/keyrite/identity.txt',
      options: { out: OUT },
      async run({ out }, { terminal }) {
        const recipient = await createHostIdentity(thisMachine, out);
        terminal.tell([
          `Wrote this host's identity to ${out}; it stays here. Take its recipient to the workstation.`,
          ...warningLines(await identityWarnings(thisMachine.files, out)),
        ]);
        return { json: { recipient, file: out }, lines: [recipient] };
      },
    }),
  },
};

async function confirmsCards({ terminal }: Context, request: PouchRequest): Promise<boolean> {
  if (!terminal.interactive) return false;
  const { untrusted, pouchWords, warnings } = await previewPouch(thisMachine, request);
  if (untrusted.length === 0) return false;
  terminal.tell([
    ...untrusted.map(({ set, replaces }) =>
      replaces
        ? `WARNING: the card of ${quote(set)} has another authority key than the one that this host trusts.`
        : `This host has not yet trusted the card of ${quote(set)}.`,
    ),
    ...warningLines(warnings),
    `The workstation showed these words for the pouch: ${pouchWords.join(' ')}`,
  ]);
  await terminal.confirm('trust', 'if they are the same', 'Add --trust-card.');
  return true;
}

function pouchLines({
  pouchWords,
  warnings,
  notes,
  ...installed
}: Omit<PouchInstalled, 'receipts'>): string[] {
  const { common, sets } = gatherNotes(installed.sets);
  const lines = sets.flatMap((each) =>
    'error' in each
      ? [`${each.set}: NOT INSTALLED`, `  ${each.error.message} [${each.error.code}]`]
      : [
          `${each.set}: ${each.kept ? 'keeps its own signer,' : 'the signer is'} ${each.signer}`,
          ...[...each.changes, ...adviceLines(each)].map((line) => `  ${line}`),
        ],
  );
  return [
    `Pouch, as the workstation showed it: ${pouchWords.join(' ')}`,
    ...adviceLines({ warnings, notes }),
    ...(sets.length > 0 ? lines : ['The pouch holds no delivery for this host, so nothing was changed.']),
    ...adviceLines({ warnings: [], notes: common }),
  ];
}

export const install = command({
  details:
    'A pouch needs only --out: the card, the identity and the folders are remembered. A single delivery takes --card, --identity and --dir.\nInstalling the same again is safe, and finishes an install that was cut short. Do so after the restart, with --sample-token.',
  example:
    'keyrite install pouch.json --out receipts.json\nkeyrite install delivery.age --card card.json --identity identity.txt --dir /etc/pelican/issuer-keys --out receipt.json',
  args: { file: { name: 'POUCH|DELIVERY' } },
  options: {
    out: OUT,
    trustCard: { help: "trust a new card, once the check words match the workstation's" },
    set: { value: 'SET', help: 'install only this set of the pouch', many: true },
    sampleToken: { ...SAMPLE, many: true },
    card: { value: 'FILE', help: "for a single delivery: the key set's card" },
    ...WHEREABOUTS,
    ...FORCE,
    force: { help: 'switch early, or install although no present key stays; takes --reason' },
  },
  async run(
    { file, out, trustCard, set, sampleToken, card, dir, identity: identityFile, force, reason, ...where },
    context,
  ) {
    const settings = {
      stateFolder: stateFolder(context),
      overrideReason: overrideReason({ force, reason }, context),
    };
    const write = await outputTo(out);
    const input = await read(file, LIMITS.pouchBytes);
    const identity = await readIfGiven(identityFile);
    const sampleTokens = await Promise.all(sampleToken.map((path) => read(path)));

    if (findPouch(input)) {
      if (card !== undefined)
        throw new KeyriteError('usage', 'A pouch brings its own cards. Leave out --card.');
      const request = {
        ...settings,
        pouch: input,
        identity,
        sampleTokens,
        only: set,
        where: { ...where, folder: dir },
      };
      const trusting = trustCard || (await confirmsCards(context, request));
      const { receipts, ...result } = await installPouch(thisMachine, { ...request, trustCard: trusting });
      return {
        json: { ...(await write(receipts)), ...result },
        lines: [...pouchLines(result), `Wrote the receipts to ${out}. Take them to the courier.`],
        status: result.complete ? undefined : EXIT.refused,
      };
    }

    if (card === undefined || !identity || dir === undefined || set.length > 0 || sampleTokens.length > 1) {
      throw new KeyriteError(
        'usage',
        `${quote(file, 400)} is not a pouch. A single delivery takes --card, --identity and --dir, one --sample-token at most, and no --set.`,
      );
    }
    const { receipt, ...result } = await installDelivery(thisMachine, {
      ...{ ...settings, ...where, identity, trustCard, delivery: input, folder: dir },
      card: await read(card),
      sampleToken: sampleTokens[0],
    });
    const rows = [
      ['Card', result.cardWords.join(' ')],
      ['Delivery', result.deliveryWords.join(' ')],
      ['Signer', result.signer],
    ];
    return {
      json: { ...(await write(receipt)), ...result },
      lines: [...columns(rows), ...result.changes, ...writtenLines(receipt, out), ...adviceLines(result)],
    };
  },
});
