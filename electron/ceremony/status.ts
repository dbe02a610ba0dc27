/** The state of a vault as a whole, and its clock. */
import type { Done } from '../../shared/results';
import { summariseSet } from '../../shared/keyset/views';
import { plural } from '../../shared/text';
import { clockDoubt, confirmClock } from '../../shared/vault/clock';
import { KEYCHAIN_ONLY_WARNING, type VaultStatus, type VaultWarning } from '../../shared/vault/views';
import { unlockFilesOf, waysIn } from '../vault/unlock';
import type { Vault } from '../vault/vault';

export function statusOf(vault: Vault): VaultStatus {
  const { state, alteredFiles } = vault;
  const now = vault.machine.now();
  const ways = waysIn(unlockFilesOf(state.ways));
  const backedUp = new Set(state.backup?.keys);
  const keysMissing = state.privateKeys.filter(({ thumbprint }) => !backedUp.has(thumbprint)).length;

  const warnings: VaultWarning[] = [];
  if (alteredFiles.length > 0) {
    const message = `Not as the vault wrote it: ${alteredFiles.join(', ')}. One of the ways in may not work until the vault is repaired.`;
    warnings.push({ topic: 'altered-files', message });
  }
  if (!ways.passphrase && !ways.custodians)
    warnings.push({ topic: 'keychain-only', message: KEYCHAIN_ONLY_WARNING });
  if (keysMissing > 0) {
    const message = `${plural(keysMissing, 'private key is', 'private keys are')} in no backup, counting each set's authority key. A failed disk would lose them.`;
    warnings.push({ topic: 'backup', message });
  }
  return {
    path: vault.path,
    now,
    ways,
    clock: clockDoubt(state.clock, now) ?? null,
    backup: { at: state.backup?.at ?? null, keysMissing },
    warnings,
    sets: state.sets.map((set) => summariseSet(set, now)),
  };
}

/** Records that the operator has seen both times and holds this machine's to be right. */
export function confirmVaultClock(vault: Vault): Promise<Done> {
  return vault.change((draft) => {
    const doubt = clockDoubt(draft.state.clock, draft.now);
    if (!doubt) return { summary: 'The clock is not in doubt.', notes: [] };
    const summary = `${doubt.message} The operator confirmed this machine's clock.`;
    draft.record({ action: 'clock.confirm', summary }, { clock: confirmClock(draft.state.clock, draft.now) });
    return { summary, notes: [] };
  });
}
