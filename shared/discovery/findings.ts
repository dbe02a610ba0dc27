import type { Profile } from '../profiles/profile';
import { type Quirk, type Verifier, verifiersOf } from '../profiles/verifiers';
import type { Finding } from './views';

type Tripped = Quirk | 'all' | ((verifier: Verifier) => unknown);

/** Collects what is wrong with an issuer, and names the profile's verifiers that each fault trips. */
export class Findings {
  readonly all: Finding[] = [];

  constructor(readonly profile: Profile) {}

  add(severity: Finding['severity'], rule: string, message: string, tripped?: Tripped): void {
    const trips = (verifier: Verifier): unknown =>
      typeof tripped === 'function'
        ? tripped(verifier)
        : tripped === 'all' || verifier.quirks?.some((quirk) => quirk === tripped);
    this.all.push({ rule, severity, message, verifiers: verifiersOf(this.profile.name, trips) });
  }
}
