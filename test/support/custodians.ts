import { Dealing } from '../../electron/vault/custodians';

export const CUSTODIANS = ['Security', 'Operations', 'Audit'];

/** A dealing of 2 of 3 that every custodian has confirmed, and their shares. */
export function dealt() {
  const dealing = new Dealing(CUSTODIANS, 2);
  const shares = CUSTODIANS.map((_, index) => dealing.share(index));
  shares.forEach((share, index) => dealing.confirm(index, share));
  return { dealing, shares, credential: { way: 'custodians', shares: shares.slice(1) } };
}
