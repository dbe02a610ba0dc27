/** Each group of handlers is loaded when it is first needed, which keeps cryptography out of the app's start. */
import type * as z from 'zod';
import { type OperationName, operations } from '../../../shared/api';
import { benchOperations } from '../../../shared/api/bench';
import { keySetOperations } from '../../../shared/api/key-sets';
import type { Operation, OutputOf } from '../../../shared/api/operation';
import { qrOperations } from '../../../shared/api/qr';
import { roleOperations } from '../../../shared/api/roles';
import { shellOperations } from '../../../shared/api/shell';
import { vaultOperations } from '../../../shared/api/vault';
import { KeyriteError } from '../../../shared/errors';
import { conform } from '../../../shared/json';
import type { Session } from '../session';

export type Handlers<Group extends Record<string, Operation>> = {
  [Name in keyof Group]: (
    input: z.output<Group[Name]['input']>,
    session: Session,
  ) => OutputOf<Group[Name]> | Promise<OutputOf<Group[Name]>>;
};

type AnyHandler = (input: never, session: Session) => unknown;

const GROUPS: [object, () => Promise<{ handlers: Record<string, AnyHandler> }>][] = [
  [shellOperations, () => import('./shell')],
  [vaultOperations, () => import('./vault')],
  [keySetOperations, () => import('./key-sets')],
  [roleOperations, () => import('./roles')],
  [qrOperations, () => import('./qr')],
  [benchOperations, () => import('./bench')],
];

const isOperation = (name: unknown): name is OperationName =>
  typeof name === 'string' && Object.hasOwn(operations, name);

/** Checks a request against the contract, and carries it out. */
export async function perform(name: unknown, input: unknown, session: Session): Promise<unknown> {
  if (!isOperation(name)) throw new KeyriteError('usage', 'Keyrite has no such operation.');
  const refusal = { what: 'The request', code: 'invalid-value', advice: 'Check what you entered.' } as const;
  const checked = conform<unknown>(operations[name].input, input ?? null, refusal);
  const handler = (await GROUPS.find(([group]) => name in group)?.[1]())?.handlers[name];
  if (!handler) throw new RangeError(`No handler for ${name}`);
  return handler(checked as never, session);
}
