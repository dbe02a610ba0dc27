/** A PKCS#11 module, loaded in a process of its own and called with a time limit. */
import type * as Binding from 'pkcs11js';
import { KeyriteError } from '../../shared/errors';
import { quote } from '../../shared/text';
import { Turns } from '../../shared/turns';
import type { Launch, Reply, TokenProcess } from './launch';

export type Constants = Pick<typeof Binding, Extract<keyof typeof Binding, `CK${string}`>>;
export type Handle = Uint8Array;

/** Long enough to touch a token that asks for it. */
export const PATIENCE_SECONDS = 30;

/** Making an RSA key can take a smart card minutes. */
const SLOW_CALLS: Record<string, number> = { C_GenerateKeyPair: 10 };

/** A call that the module answered with an error, such as `CKR_PIN_INCORRECT`. */
export class ModuleRefusal extends Error {
  constructor(
    readonly method: string,
    readonly result: string,
  ) {
    super(result);
  }
}

export class Module {
  /** The binding's CK… numbers. */
  ck!: Constants;
  private readonly process: TokenProcess;
  private settle: ((outcome: Reply | KeyriteError) => void) | undefined;
  private ended: KeyriteError | undefined;
  private readonly turns = new Turns();

  private constructor(
    readonly path: string,
    launch: Launch,
    private readonly patience: number,
  ) {
    this.process = launch(
      (reply) => this.settle?.(reply),
      () => this.end('crashed'),
    );
  }

  static async load(path: string, launch: Launch, patience = PATIENCE_SECONDS): Promise<Module> {
    const module = new Module(path, launch, patience);
    const step = <T>(advice: (result: string) => string, method: string, ...args: unknown[]): Promise<T> =>
      module.call<T>(method, ...args).catch((error: unknown) => {
        module.end('did not load');
        if (!(error instanceof ModuleRefusal)) throw error;
        throw new KeyriteError('hardware-unavailable', advice(error.result));
      });
    const name = quote(path, 400);
    module.ck = await step(
      () =>
        'This copy of Keyrite cannot use hardware tokens: pkcs11js, its PKCS#11 binding, is missing or was not compiled for this system. Install a packaged Keyrite, or install it again with a C++ compiler, make and Python present. Everything else works without it.',
      'bind',
    );
    await step(
      (cause) =>
        `${name} does not load as a PKCS#11 module: ${quote(cause, 300)}. Name the library that the token's maker supplies for this system.`,
      'load',
      path,
    );
    await step(
      (cause) =>
        `The PKCS#11 module ${name} did not start: ${quote(cause)}. Check its own settings, and that the service it talks to is running.`,
      'C_Initialize',
    );
    return module;
  }

  get alive(): boolean {
    return !this.ended;
  }

  /** Calls go one at a time, in order. */
  call<T = void>(method: string, ...args: unknown[]): Promise<T> {
    return this.turns.take(() => this.exchange(method, args)) as Promise<T>;
  }

  private async exchange(method: string, args: unknown[]): Promise<unknown> {
    if (this.ended) throw this.ended;
    const seconds = this.patience * (SLOW_CALLS[method] ?? 1);
    const timer = setTimeout(() => this.end(`did not answer within ${seconds} seconds`), seconds * 1000);
    const outcome = await new Promise<Reply | KeyriteError>((resolve) => {
      this.settle = resolve;
      this.process.send({ method, args });
    }).finally(() => clearTimeout(timer));
    if (outcome instanceof KeyriteError) throw outcome;
    if ('failure' in outcome) throw new ModuleRefusal(method, outcome.failure);
    return outcome.value;
  }

  private end(what: string): void {
    if (this.ended) return;
    this.ended = new KeyriteError(
      'token-failed',
      `The PKCS#11 module ${quote(this.path, 400)} ${what}. The vault is unchanged. Plug the token in again, touch it if it blinks, and repeat the step.`,
    );
    this.process.kill();
    this.settle?.(this.ended);
  }

  /** Logs out of every token. A module that is busy or slow to finish is stopped all the same. */
  async close(): Promise<void> {
    const timer = setTimeout(() => this.end('was closed'), 1000);
    await this.call('C_Finalize').catch(() => undefined);
    clearTimeout(timer);
    this.end('was closed');
  }
}
