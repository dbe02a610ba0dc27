/** What screens and commands show of a vault. All of it is public. */
import type { SetSummary } from '../keyset/views';
import type { Instant } from '../time';
import type { ClockDoubt } from './clock';

export const WAY_NAMES = ['passphrase', 'keychain', 'custodians'] as const;
export type WayName = (typeof WAY_NAMES)[number];

export interface WaysView {
  passphrase: boolean;
  keychain: boolean;
  /** The threshold is null when `unlock.json` is missing. */
  custodians: { threshold: number | null; names: string[] } | null;
}

export interface Strength {
  level: 'weak' | 'fair' | 'strong';
  advice: string;
}

export interface VaultWarning {
  topic: 'backup' | 'keychain-only' | 'altered-files';
  message: string;
}

export interface VaultStatus {
  path: string;
  now: Instant;
  ways: WaysView;
  clock: ClockDoubt | null;
  backup: { at: Instant | null; keysMissing: number };
  warnings: VaultWarning[];
  sets: SetSummary[];
}

export const OLD_BACKUPS_NOTE =
  'Older backups and copies of this vault still open the old way. Make a new backup, and destroy those if the old way is no longer safe.';

export const KEYCHAIN_ONLY_WARNING =
  "The OS keychain is the only way in. If this machine's account or keychain is lost, so is every key. Add a passphrase or custodians, and keep a backup.";
