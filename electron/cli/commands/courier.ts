import { KeyriteError } from '../../../shared/errors';
import { formatTime } from '../../../shared/time';
import { describeOutcome } from '../../../shared/wording';
import { fetchChallenge } from '../../courier/challenge';
import type { Courier } from '../../courier/records';
import { courierStatus, submitBundle } from '../../courier/submit';
import { thisMachine } from '../../machine';
import { command, type Context } from '../command';
import { OUT, outputTo, read, stateFolder } from '../files';
import { columns, noteLines, writtenLines } from '../format';
import { httpOptions, NETWORK } from '../network-options';

const courierOf = (context: Context): Courier => ({
  machine: thisMachine,
  stateFolder: stateFolder(context),
});

export const challenge = command({
  example: 'keyrite challenge card.json --out challenge.json',
  args: { card: { name: 'CARD' } },
  options: { out: OUT, ...NETWORK, trustCard: { help: 'replace a pinned card whose authority key differs' } },
  async run({ card, out, trustCard, ...network }, context) {
    const write = await outputTo(out);
    const fetched = await fetchChallenge(courierOf(context), await read(card), {
      ...(await httpOptions(network)),
      trustCard,
    });
    const { challenge: document, ...rest } = fetched;
    const rows = [
      ['Card', `${fetched.card.set}: ${fetched.card.checkWords.join(' ')}`],
      ['Courier', fetched.courier],
    ];
    return {
      json: { ...(await write(document)), ...rest },
      lines: [...columns(rows), ...noteLines(fetched.notes), ...writtenLines(document, out)],
    };
  },
});

export const submit = command({
  details:
    'Submitting the same bundle again is safe, and finishes what is left. The CA file of its challenge is remembered.',
  example:
    'keyrite submit bundle.json --out receipt.json\nkeyrite submit bundle.json --site public --out receipt.json',
  args: { bundle: { name: 'BUNDLE' } },
  options: {
    out: OUT,
    site: { value: 'DIR', help: 'kubernetes, oidc: write the static site there' },
    ...NETWORK,
  },
  async run({ bundle, out, site, ...network }, context) {
    const write = await outputTo(out);
    const options = { ...(await httpOptions(network)), siteFolder: site };
    const { receipt, ...result } = await submitBundle(courierOf(context), await read(bundle), options);
    const json = { ...(await write(receipt)), ...result };
    const outcomes = result.outcomes.map((outcome) =>
      `${outcome.location} ${describeOutcome(outcome)}`.replace(/\.?$/, '.'),
    );
    if (!result.complete) {
      const advice = `The receipt in ${out} says so. Submit the same bundle again, with another receipt file, to finish.`;
      throw new KeyriteError(
        'submission-incomplete',
        `Not every prefix took the bundle. ${outcomes.join(' ')} ${advice}`,
        json,
      );
    }
    return {
      json,
      lines: [`Bundle: ${result.bundleWords.join(' ')}`, ...outcomes, ...writtenLines(receipt, out)],
    };
  },
});

export const courier = command({
  example: 'keyrite courier',
  async run(_, context) {
    const status = await courierStatus(courierOf(context));
    const sets = status.sets.flatMap(({ name, address, authority, lastSerial, openChallenges }) => {
      const open = openChallenges.map(({ at, checkWords }) => [
        'Open challenge',
        `${formatTime(at)}: ${checkWords.join(' ')}`,
      ]);
      return [
        '',
        `${name} (${address})`,
        ...columns([['Authority', authority], ['Last bundle', String(lastSerial ?? 'none')], ...open], '  '),
      ];
    });
    return {
      json: status,
      lines: [
        status.fingerprint ? `Courier ${status.fingerprint}` : 'This courier has fetched no challenge yet.',
        ...sets,
      ],
    };
  },
});
