import { gatherCommon, type Gathered } from '../common-texts';
import type { SetInstalled } from './results';

/** What to do after an install is mostly the same for every set. Each warning stays with its own set. */
export function gatherNotes(sets: SetInstalled[]): Gathered<SetInstalled> {
  const plain = sets.map((each) =>
    'error' in each
      ? { ...each, notes: [] }
      : { ...each, notes: each.notes.filter((note) => !each.warnings.includes(note)) },
  );
  return gatherCommon(plain, 'notes', ({ set }) => set);
}
