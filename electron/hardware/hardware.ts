/** The tokens that the operator has put within reach: which module, which token, and one PIN for each. */
import { isAbsolute } from 'node:path';
import { KeyriteError } from '../../shared/errors';
import {
  describeToken,
  fits,
  type HardwareChoice,
  isSameToken,
  type TokenName,
} from '../../shared/hardware/uri';
import type { TokenView } from '../../shared/hardware/views';
import { quote } from '../../shared/text';
import { Turns } from '../../shared/turns';
import type { Launch } from './launch';
import { Module } from './module';
import { Token } from './token';

/** What the command line or the app supplies. Nothing that a vault, backup or document says may reach `choice`. */
export interface Operator {
  launch: Launch;
  /** `purpose` is a sentence that says why a token is needed, for the refusal when no module is chosen. */
  choice(purpose: string): Promise<HardwareChoice>;
  /** `named`: it is the token that the choice names. */
  pin(token: TokenView, named: boolean): Promise<string>;
  /** Asked when several tokens would serve. */
  pick(tokens: TokenView[]): Promise<TokenView | undefined>;
  patienceSeconds?: number;
}

export interface Reach {
  /** Those that the choice names; then the module's others, if they may be used. */
  tokens: Token[];
  /** Of several that the choice names, the operator picks one, so that no PIN goes to the wrong token. */
  oneOf(tokens: Token[]): Promise<Token | undefined>;
  logIn(token: Token): Promise<Token>;
  /** The refusal when none of them is `wanted`. */
  missing(wanted: string): KeyriteError;
}

function isNamed({ token, slot }: HardwareChoice, { view, slotId }: Token): boolean {
  return fits(token, view) && (slot === undefined || slot === slotId);
}

export class Hardware {
  /**
   * Whether tokens that the choice does not name may be used too. They may once the named one has its own task: when it
   * has opened the vault, or is to take a new key.
   */
  widened = false;
  private module: Module | undefined;
  private loggedIn: Token[] = [];
  private readonly turns = new Turns();

  constructor(private readonly operator: Operator) {}

  /** Runs `work` alone with the tokens that are plugged in now. A failure ends every login. */
  use<T>(purpose: string, work: (reach: Reach) => Promise<T>): Promise<T> {
    return this.turns.take(async () => {
      const choice = await this.operator.choice(purpose);
      try {
        return await work(await this.reach(choice, purpose));
      } catch (error) {
        // A fresh process also sees tokens that some modules notice only as they start.
        if (!(error instanceof AbsentToken && this.loggedIn.length > 0)) await this.close();
        throw error;
      }
    });
  }

  /** Looks afresh, unless that would end a login. */
  async list(): Promise<TokenView[]> {
    await this.turns.take(() => (this.loggedIn.length === 0 ? this.close() : undefined));
    return this.use('Tokens are listed by their module.', async ({ tokens }) =>
      tokens.map(({ view }) => view),
    );
  }

  /** Runs `work` in the token that a stored key lives in. */
  inToken<T>(wanted: Partial<TokenName>, work: (token: Token) => Promise<T>): Promise<T> {
    return this.withToken(wanted, async (token, reach) => work(await reach.logIn(token)));
  }

  /** Refuses as `inToken` would if the token is not at hand, and asks for no PIN. */
  requireToken(wanted: Partial<TokenName>): Promise<void> {
    return this.withToken(wanted, async () => undefined);
  }

  private withToken<T>(
    wanted: Partial<TokenName>,
    work: (token: Token, reach: Reach) => Promise<T>,
  ): Promise<T> {
    const name = `the token ${describeToken(wanted)}`;
    return this.use(`This step needs a key that is in ${name}.`, async (reach) => {
      const alike = reach.tokens.filter(({ view }) => isSameToken(wanted, view));
      const token = alike.find(({ view }) => view.token === wanted.token) ?? alike[0];
      if (!token) throw reach.missing('it');
      return work(token, reach);
    });
  }

  /** Runs `work` in the token that is to take a new key. `check` may refuse it before its PIN is asked for. */
  inChosenToken<T>(
    wanted: Partial<TokenName>,
    work: (token: Token) => Promise<T>,
    check: (token: Token) => void | Promise<void> = () => undefined,
  ): Promise<T> {
    const purpose = 'This step makes a key in a token.';
    return this.use(purpose, async (reach) => {
      const choice = await this.operator.choice(purpose);
      const token = await reach.oneOf(
        reach.tokens.filter((each) => isNamed(choice, each) && fits(wanted, each.view)),
      );
      const name = { ...choice.token, ...wanted };
      if (!token)
        throw reach.missing((name.token ?? name.serial) ? `the token ${describeToken(name)}` : 'a token');
      await check(token);
      return work(await reach.logIn(token));
    });
  }

  /** Ends every login, and the module's process. The next use starts again. */
  async close(): Promise<void> {
    const { module } = this;
    this.module = undefined;
    this.loggedIn = [];
    await module?.close();
  }

  private async load(path: string): Promise<Module> {
    if (this.module?.alive && this.module.path === path) return this.module;
    await this.close();
    // A bare name would be searched for, on Windows in the current folder too.
    if (!isAbsolute(path))
      throw new KeyriteError('usage', `Give the whole path of the PKCS#11 module ${quote(path, 400)}.`);
    return (this.module = await Module.load(path, this.operator.launch, this.operator.patienceSeconds));
  }

  private async reach(choice: HardwareChoice, purpose: string): Promise<Reach> {
    const module = await this.load(choice.module);
    for (const token of this.loggedIn)
      if (!(await token.isLoggedIn())) this.loggedIn = this.loggedIn.filter((each) => each !== token);
    const present = (await Token.list(module)).map(
      (token) =>
        this.loggedIn.find((each) => each.slotId === token.slotId && fits(each.view, token.view)) ?? token,
    );
    this.loggedIn = this.loggedIn.filter((token) => present.includes(token));
    const named = present.filter((token) => isNamed(choice, token));
    const others = present.filter((token) => !named.includes(token));
    const tokens = this.widened ? [...named, ...others] : named;
    return {
      tokens,
      oneOf: async (some) => {
        const rivals = some.filter((token) => named.includes(token));
        const picked = rivals.length > 1 && (await this.operator.pick(rivals.map(({ view }) => view)));
        return some.find(({ view }) => view === picked) ?? some[0];
      },
      logIn: async (token) => {
        if (this.loggedIn.includes(token)) return token;
        await token.logIn((view) => this.operator.pin(view, named.includes(token)));
        this.loggedIn.push(token);
        return token;
      },
      missing(wanted) {
        const names = present.map(
          (token) =>
            `${describeToken(token.view)}${tokens.includes(token) ? '' : ', which the URI does not name'}`,
        );
        return new AbsentToken(
          'token-missing',
          `${purpose} Plug ${wanted} in, and repeat the step. The module ${quote(choice.module, 400)} sees ${names.join('; ') || 'no token'}.`,
        );
      },
    };
  }
}

/** Nothing went wrong with the tokens that are there. */
class AbsentToken extends KeyriteError {}

/** A rehearsal's machine has no tokens. */
export function hardwareOf({ hardware }: { hardware?: Hardware }): Hardware {
  if (hardware) return hardware;
  throw new KeyriteError('hardware-unavailable', 'Hardware tokens cannot be used here.');
}
