// An officer who looks at the status every day, makes a visit only when it says "now", and does what the ending says.
import { expect, test } from 'vitest';
import { lastVisit } from '../../electron/workstation/visit/finish';
import { summariseSet } from '../../shared/keyset/views';
import { PROFILES } from '../../shared/profiles';
import { DAY } from '../../shared/time';
import { describeWhen } from '../../shared/wording';
import { ceremonies } from './ceremonies';
import { Invariants } from './invariants';
import { KINDS, World } from './world';

/** `looks` is what the officer does when the ending says to run watch. */
async function follow(kind, looks) {
  const world = new World(kind);
  const invariants = new Invariants(world, false);
  const steps = ceremonies(world, invariants);
  const { keyLife } = PROFILES[world.kind.profile].policy;
  const visits = [];
  await world.start();

  for (let day = 0; day * DAY < 2 * keyLife; day++, world.time += DAY * 1000) {
    invariants.checkTokens();
    const summary = world.set && summariseSet(world.set, world.workstation.now());
    expect(summary?.overdue ?? [], `day ${day}`).toEqual([]);
    if (summary && describeWhen(summary.next, summary.now) !== 'now') continue;
    await steps.collect();
    await steps.visit();
    const {
      sets: [plan],
      errands,
    } = lastVisit(world.vault);
    visits.push(
      plan.steps.map((step) => step.split(' ')[0]).find((verb) => /Create|Activate/.test(verb)) ?? plan.hosts,
    );
    await steps.submit();
    for (const [index, { name }] of world.hosts.entries())
      if (plan.hosts.includes(name)) await steps.install(index);
    if (errands.some(({ text }) => text.includes('run watch'))) await steps[looks]();
  }
  return visits;
}

test.each(Object.keys(KINDS))('%s: each rotation takes one visit, and none is overdue', async (kind) => {
  // An origin that came with a key of its own switches to the common one after the lead time.
  const switching = KINDS[kind].ownKeys ? [['host-1']] : [];
  expect(await follow(kind, 'watch')).toEqual(['Create', ...switching, 'Activate', 'Activate']);
});

test('a pouch that is collected and never carried starts the wait, as watch does', async () => {
  expect(await follow('oidc by hosts', 'collect')).toEqual(['Create', 'Activate', 'Activate']);
});
