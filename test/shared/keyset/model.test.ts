import { expect, test } from 'vitest';
import { simulate } from './simulation';

const STEPS = 70;

function histories(count, without) {
  const totals = { failingSeeds: [] };
  for (let seed = 1; seed <= count; seed++) {
    const counts = simulate(seed, STEPS, without);
    for (const [name, value] of Object.entries(counts)) totals[name] = (totals[name] ?? 0) + value;
    if (counts.rejected > 0 || counts.lockouts > 0) totals.failingSeeds.push(seed);
  }
  return totals;
}

test('with no override, no history rejects a valid token or locks the owner out', () => {
  const totals = histories(2000);
  console.log('Model, 2000 histories:', JSON.stringify(totals));
  expect(totals.failingSeeds).toEqual([]);
  // The histories must really rotate, drift and run into refusals, or the result above says nothing.
  for (const name of ['activations', 'retirements', 'drifts', 'refusals'])
    expect(totals[name], name).toBeGreaterThan(1000);
});

test.each(['activation', 'retirement'])('without the %s gate, valid tokens are rejected', (gate) => {
  const { failingSeeds } = histories(200, gate);
  console.log(`Model without the ${gate} gate: ${failingSeeds.length} of 200 histories fail`);
  expect(failingSeeds.length).toBeGreaterThan(20);
});
