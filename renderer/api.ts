/** Main's operations as plain async functions that throw coded errors. */
import type { OperationName, Operations, Result } from '../shared/api';
import type { InputOf, OutputOf } from '../shared/api/operation';
import { KeyriteError } from '../shared/errors';

type Api = {
  [Name in OperationName]: (input: InputOf<Operations[Name]>) => Promise<OutputOf<Operations[Name]>>;
};

const unwrapping = (call: (input: never) => Promise<Result<unknown>>) => async (input: never) => {
  const result = await call(input);
  if (result.ok) return result.value;
  throw new KeyriteError(result.error.code, result.error.message, result.error.details);
};

export const api = Object.fromEntries(
  Object.entries(window.keyrite.operations).map(([name, call]) => [name, unwrapping(call)]),
) as Api;
