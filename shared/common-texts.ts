/** A warning or note that thirty sets share is read once or not at all, so it is said once. */
import { quote } from './text';

export interface Gathered<T> {
  /** Each names its sets. */
  common: string[];
  /** With only the texts that are their own. */
  sets: T[];
}

export function gatherCommon<Field extends string, T extends Partial<Record<Field, string[]>>>(
  sets: T[],
  field: Field,
  nameOf: (set: T) => string,
): Gathered<T> {
  const setsWith = new Map<string, Set<string>>();
  for (const set of sets)
    for (const text of set[field] ?? [])
      setsWith.set(text, (setsWith.get(text) ?? new Set()).add(nameOf(set)));
  const shared = new Map([...setsWith].filter(([, names]) => names.size > 1));
  const describe = (names: Set<string>): string =>
    names.size === sets.length ? 'each of these sets' : [...names].map((name) => quote(name)).join(', ');
  return {
    common: [...shared].map(([text, names]) => `For ${describe(names)}: ${text}`),
    sets: sets.map((set) => ({ ...set, [field]: set[field]?.filter((text) => !shared.has(text)) })),
  };
}
