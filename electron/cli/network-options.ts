/** The options of every command that makes a request. */
import { KeyriteError } from '../../shared/errors';
import { DAY, parseDuration } from '../../shared/time';
import { type HttpOptions, trustRootsIn } from '../network/http';
import { read } from './files';

export const NETWORK = {
  caFile: { value: 'FILE', help: 'trust this CA as well' },
  timeout: { value: 'DURATION', help: 'for each request; 20s unless given' },
} as const;

export async function httpOptions({
  caFile,
  timeout,
}: Record<keyof typeof NETWORK, string | undefined>): Promise<HttpOptions> {
  const timeoutSeconds = timeout === undefined ? undefined : parseDuration(timeout);
  if (timeoutSeconds === 0 || (timeoutSeconds ?? 0) > DAY)
    throw new KeyriteError('usage', '--timeout takes from 1s to 1d.');
  return { extraRoots: caFile === undefined ? undefined : trustRootsIn(await read(caFile)), timeoutSeconds };
}
