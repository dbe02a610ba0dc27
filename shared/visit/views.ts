/** What screens, commands and the printed record show of a visit. All of it is public. */
import type { Outgoing } from '../documents/payloads';
import type { Review } from '../documents/review';
import type { Failure } from '../errors';
import type { Instant } from '../time';
import type { JournalHead } from '../vault/journal';
import type { Choices } from './choices';

/** One set's part of a visit. */
export interface SetPlan {
  name: string;
  /** The visit creates the set, from its hosts' reports. */
  adopts: boolean;
  /** What the pouch showed, what the visit does, and what must wait: plain sentences. */
  learnt: string[];
  steps: string[];
  waits: string[];
  warnings: string[];
  /** The diff of what will be served. Null when no bundle is signed. */
  review: Review | null;
  /** The hosts that get a delivery. */
  hosts: string[];
  /** The hosts that must install the pouch only for its card, which has a new authority key. Absent if it has none. */
  newAuthority?: string[];
  /** Why nothing is done for this set. It holds up no other. */
  trouble: Failure | null;
}

/** What only the operator can settle. Until then, the sets that depend on it are in trouble. */
export interface Questions {
  /** The courier is not pinned: the pouch's check words must be the ones that it shows. */
  courier: { fingerprint: string; changed: boolean } | null;
  /** Hosts that would get private keys for the first time, with the words that each showed for its report. */
  hosts: { name: string; set: string; checkWords: string[] }[];
  /** Hosts whose report holds private keys that no passphrase given so far opens. */
  passphrases: { name: string; set: string }[];
}

export interface VisitPlan {
  /** Covers all that would be done, so that a signature is given only to what was shown. */
  id: string;
  /** Of the incoming pouch, as the courier shows them. */
  checkWords: string[];
  /** By the courier's clock, and by this machine's. */
  collectedAt: Instant | null;
  now: Instant;
  questions: Questions;
  choices: Choices;
  sets: SetPlan[];
  warnings: string[];
  /** False when the visit only records what the pouch shows, which needs no witness. */
  signs: boolean;
  /** Every set is held up or left out, and there is nothing to send back to the courier. */
  stuck: boolean;
  /** This pouch has had its visit, and finishing only writes the same outgoing pouch again. */
  again: boolean;
  /** What to type, when a revoked or foreign key leaves the live set. A routine plan has none. */
  confirmation: string | null;
}

/** One stop on the way out, in order. */
export interface Errand {
  machine: 'courier' | 'host';
  /** The host's name. */
  name?: string;
  text: string;
}

export interface VisitEnding {
  at: Instant;
  /** Of the incoming pouch. */
  checkWords: string[];
  sets: SetPlan[];
  pouch: Outgoing;
  /** Empty when nothing needs to be carried. */
  errands: Errand[];
  /** The visit's journal entries are those after `from`, up to and with `to`. */
  journal: { from: number; to: JournalHead };
  /** When to come back, and why. Null when no set has a date. */
  next: { at: Instant; reason: string } | null;
  /** Why a backup is due, if one is. */
  backupDue: string | null;
  /** Why the pouch must not be carried any more: a set has changed since. */
  outdated: string | null;
}

/** What to expect of the next visit, from what the vault knows today, for printing beforehand. */
export interface VisitScript {
  now: Instant;
  sets: { name: string; steps: string[]; waits: string[] }[];
  hosts: string[];
}
