/** The courier's results in words, the same on screen and in the terminal. It imports little, so the renderer stays small. */
import type { Failure } from '../errors';
import { plural } from '../text';
import type { PouchSubmitted, SetResult, SetupView, WatchedSet } from './results';

export const STANDING_WORDS: Record<WatchedSet['standing'], string> = {
  ok: 'live as published',
  warning: 'not fully checked',
  unreadable: 'could not be read',
  alarm: 'needs attention',
};

export function setupRows({ siteFolder, extraRoots, tokenFile, clientCert }: SetupView): [string, string][] {
  const rows: [string, string | undefined][] = [
    ['Site folder', siteFolder],
    ['Private CA', extraRoots > 0 ? plural(extraRoots, 'certificate') : undefined],
    ['Token file', tokenFile],
    ['Client certificate', clientCert],
  ];
  return rows.filter((row): row is [string, string] => row[1] !== undefined);
}

/** A bundle that is stale or has expired stays so, and takes a newer pouch. */
export function isWorthRetrying(sets: SetResult[]): boolean {
  const errors = sets.flatMap(({ error }) => error ?? []);
  return (
    errors.length === 0 || errors.some(({ code }) => code !== 'bundle-stale' && code !== 'bundle-expired')
  );
}

export function afterSubmitting({ complete, hosts, sets }: PouchSubmitted): string {
  if (!complete) {
    return isWorthRetrying(sets)
      ? 'Nothing is lost. Mend what failed, then submit the same pouch again to finish.'
      : 'Nothing is lost, but submitting this pouch again would not help.';
  }
  const install =
    hosts > 0
      ? `Next, install the same pouch on ${hosts === 1 ? 'its host' : `each of its ${hosts} hosts`}.`
      : 'No host has anything to install.';
  return `${install} The receipts stay here, and go with the next pouch.`;
}

/** Whether the operator's word for a card would lift this refusal. */
export function isTrustable(failure: Failure | undefined): boolean {
  const { trustable, standing } = failure?.details ?? {};
  return trustable === true || (standing !== undefined && standing !== 'superseded');
}
