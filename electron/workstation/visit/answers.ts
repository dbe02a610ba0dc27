import type { PolicyInput } from '../../../shared/keyset/settings';
import type { Questions } from '../../../shared/visit/views';
import type { SealedKeys } from './sealed-keys';

/** What the operator has said about this visit. */
export interface Answers {
  /** The pouch's words are the courier's: pin it, and trust the hosts that it introduces. */
  trustCourier?: boolean | undefined;
  /** The same for the courier alone, where the operator is asked about each new host in turn. */
  pinCourier?: boolean | undefined;
  trustHosts?: string[] | undefined;
  /** One-time passphrases of hosts' reports. Each is tried on each. */
  keyPassphrases?: string[] | undefined;
  /** Sets to rotate although they are not due, and sets to leave for another visit. */
  rotate?: string[] | undefined;
  skip?: string[] | undefined;
  /** Timing for the sets that the visit adopts, in place of their profile's. */
  policy?: PolicyInput | undefined;
  /** What the passphrases have opened so far, to keep between plans. */
  sealedKeys?: SealedKeys | undefined;
}

export const noQuestions = (): Questions => ({ courier: null, hosts: [], passphrases: [] });
