// MODEL_HISTORIES=1000 runs more histories, from MODEL_SEED on. MODEL_WITHOUT names a gate to leave out of all of them.
import { afterEach, describe, expect, test, vi } from 'vitest';
import { play, randomHistory, shrink } from './histories';
import { GATE_HISTORIES, PAST_FAULTS } from './scripts';
import { removal } from './without';
import { KINDS } from './world';

vi.mock('../../shared/keyset/gates', async (real) => (await import('./without')).gates(await real()));
vi.mock('../../shared/keyset/holdings', async (real) => (await import('./without')).holdings(await real()));
vi.mock('../../shared/keyset/keys', async (real) => (await import('./without')).keys(await real()));
vi.mock('../../shared/host/gate', async (real) => (await import('./without')).hostGates(await real()));

const MODEL_HISTORIES = Number(process.env.MODEL_HISTORIES ?? 8);
const MODEL_SEED = Number(process.env.MODEL_SEED ?? 1);
const { MODEL_WITHOUT } = process.env;
const faultIn = async ([kind, script]) => (await play(kind, script.split(', '))).fault;

afterEach(() => void (removal.gate = undefined));

test(
  'no history loses the vault, rejects a valid token or brings a revoked key back',
  { timeout: 0 },
  async () => {
    removal.gate = MODEL_WITHOUT;
    const totals = { steps: 0, switches: 0, retirements: 0, revocations: 0, refusals: 0 };
    const [rotated, failures] = [new Set(), []];
    for (let seed = MODEL_SEED; seed < MODEL_SEED + MODEL_HISTORIES; seed++) {
      const { kind, history } = randomHistory(seed);
      const { fault, refusals, ...counts } = await play(kind, history);
      for (const [name, count] of Object.entries({
        ...counts,
        steps: history.length,
        refusals: refusals.length,
      }))
        totals[name] += count;
      if (counts.switches > 0) rotated.add(kind);
      if (!fault) continue;
      const shown = failures.length === 0 && !MODEL_WITHOUT ? await shrink(kind, history) : [];
      failures.push(`Seed ${seed}, ${kind}: ${fault}. ${shown.join(', ')}`);
    }
    console.log(`Model: ${failures.length} of ${MODEL_HISTORIES} histories fail.`, JSON.stringify(totals));
    expect(failures).toEqual([]);
    // The histories must really rotate and run into refusals, or the result above says nothing.
    expect(rotated.size).toBeGreaterThanOrEqual(Math.min(MODEL_HISTORIES / 2, Object.keys(KINDS).length));
    expect(totals.switches).toBeGreaterThan(MODEL_HISTORIES);
    for (const name of ['retirements', 'revocations', 'refusals'])
      expect(totals[name], name).toBeGreaterThan(MODEL_HISTORIES / 4);
  },
);

describe('the model notices the removal of the gate', () => {
  test.each(Object.entries(GATE_HISTORIES))('%s', async (gate, history) => {
    expect(await faultIn(history)).toBeUndefined();
    removal.gate = gate;
    expect(await faultIn(history)).toMatch(/rejects a valid token|the revoked key \d+ returns/);
  });
});

test.each(Object.entries(PAST_FAULTS))('it cannot happen that %s', async (_, history) => {
  expect(await faultIn(history)).toBeUndefined();
});
