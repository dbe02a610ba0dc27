/** Whether the hardware tokens that a set signs with are at hand. No PIN is asked for until the plan is agreed. */
import { parsePlace, tokenUri } from '../../../shared/hardware/uri';
import type { KeySet } from '../../../shared/keyset/model';
import { hardwareOf } from '../../hardware/hardware';
import type { Machine } from '../../machine';
import type { Prepared } from '../sign';

export type TokenCheck = (set: KeySet, bundle: Prepared | undefined) => Promise<void>;

/** Each token is looked for once, however many sets need it. */
export function tokenCheck(machine: Machine): TokenCheck {
  const found = new Map<string, Promise<void>>();
  return async ({ authorityToken }, bundle) => {
    const provers = bundle?.updates.map(({ proof }) => proof?.key.token) ?? [];
    for (const uri of [authorityToken, ...provers]) {
      if (uri === undefined) continue;
      const { token } = parsePlace(uri);
      const finding = found.get(tokenUri(token)) ?? hardwareOf(machine).requireToken(token);
      found.set(tokenUri(token), finding);
      await finding;
    }
  };
}
