/** Settling a visit's open questions at the terminal. */
import type { VisitPlan } from '../../shared/visit/views';
import type { Input } from '../storage/input';
import type { Vault } from '../vault/vault';
import type { Answers } from '../workstation/visit/answers';
import { type PreparedVisit, prepareVisit } from '../workstation/visit/prepare';
import { SealedKeys } from '../workstation/visit/sealed-keys';
import type { Context } from './command';

/** What became of each question that has been put. */
type Asked = Map<string, 'answered' | 'declined'>;

/** Asks one open question, and returns the answers with it; undefined when none is left to ask. */
async function ask(
  { terminal }: Context,
  { checkWords, questions }: VisitPlan,
  answers: Answers,
  asked: Asked,
): Promise<Answers | undefined> {
  // A changed courier takes the flag, so that it cannot pass by habit.
  if (questions.courier?.changed) return undefined;
  if (questions.courier) {
    terminal.tell([
      `This is the first pouch from this courier. Its check words are: ${checkWords.join(' ')}`,
    ]);
    await terminal.confirm('trust', 'if the courier shows the same words', '');
    return { ...answers, pinCourier: true };
  }
  const locked = questions.passphrases.find(
    ({ name, set }) => asked.get(`keys ${name} ${set}`) !== 'declined',
  );
  if (locked) {
    const id = `keys ${locked.name} ${locked.set}`;
    if (asked.has(id)) terminal.tell(['That passphrase does not open the report.']);
    const question = `The one-time passphrase that ${locked.name} showed for ${locked.set} (empty to leave it):`;
    const passphrase = await terminal.ask(question, '', 'secret');
    asked.set(id, passphrase ? 'answered' : 'declined');
    return {
      ...answers,
      keyPassphrases: [...(passphrase ? [passphrase] : []), ...(answers.keyPassphrases ?? [])],
    };
  }
  const host = questions.hosts.find(({ name }) => !asked.has(`host ${name}`));
  if (!host) return undefined;
  // Trust goes to the host's name, so every report that bears it is shown.
  terminal.tell(
    questions.hosts
      .filter(({ name }) => name === host.name)
      .map(
        ({ name, set, checkWords: words }) =>
          `${name} is new to ${set}. The check words of its report are: ${words.join(' ')}`,
      ),
  );
  const trusted =
    (await terminal.ask(`Type "trust" if ${host.name} showed the same words:`, '')).trim() === 'trust';
  asked.set(`host ${host.name}`, trusted ? 'answered' : 'declined');
  return { ...answers, trustHosts: [...(answers.trustHosts ?? []), ...(trusted ? [host.name] : [])] };
}

/** Plans the visit, and plans it again after each answer. With no terminal, an open question holds its sets up. */
export async function prepareAsking(
  context: Context,
  vault: Vault,
  input: Input,
  given: Answers,
): Promise<PreparedVisit> {
  const asked: Asked = new Map();
  for (let answers: Answers = { ...given, sealedKeys: new SealedKeys() }; ;) {
    const prepared = await prepareVisit(vault, input, answers);
    const more = context.terminal.interactive ? await ask(context, prepared.plan, answers, asked) : undefined;
    if (!more) return prepared;
    answers = more;
  }
}
