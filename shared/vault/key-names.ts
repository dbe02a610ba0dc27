/** A journal entry is never rewritten, so the names of its keys are put beside their kids when it is shown. */
import { withKid } from '../text';
import type { JournalEntry } from './journal';

export interface NamedKey {
  set: string;
  kid: string;
  name: string;
}

/** A shorter kid, such as "1", may also be an ordinary part of the sentence. */
const DISTINCT_KID = 12;

export function summaryWithNames({ summary, set, kids = [] }: JournalEntry, keys: NamedKey[]): string {
  return [...new Set(kids)].reduce((text, kid) => {
    const same = keys.filter((key) => key.kid === kid);
    // The entry keeps the name that the set had then.
    const name = (same.find((key) => key.set === set) ?? same[0])?.name;
    if (name === undefined || text.includes(name)) return text;
    const called = withKid(name, kid);
    const inPlace = kid.length >= DISTINCT_KID && text.includes(kid);
    return inPlace ? text.replace(kid, () => called) : `${text} [${called}]`;
  }, summary);
}
