import { expect, test } from 'vitest';
import { gatherCommon } from '../../shared/common-texts';

test('a text that several sets share is said once, with their names, and no text is lost', () => {
  const sets = [
    { name: 'a', warnings: ['all', 'two', 'own', 'own'] },
    { name: 'b', warnings: ['all'] },
    { name: 'c', warnings: ['two', 'all'] },
  ];
  expect(gatherCommon(sets, 'warnings', ({ name }) => name)).toEqual({
    common: ['For each of these sets: all', 'For "a", "c": two'],
    sets: [
      { name: 'a', warnings: ['own', 'own'] },
      { name: 'b', warnings: [] },
      { name: 'c', warnings: [] },
    ],
  });
  expect(gatherCommon(sets.slice(1, 2), 'warnings', ({ name }) => name).common).toEqual([]);
});
