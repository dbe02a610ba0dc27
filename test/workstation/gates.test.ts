import { describe, expect, test } from 'vitest';
import { sourceOf } from '../../electron/keys/key-sources';
import { accept } from '../../electron/workstation/accept';
import { forgetHost } from '../../electron/workstation/hosts';
import { importKeys } from '../../electron/workstation/import';
import {
  activateKey,
  destroyKey,
  recordStopped,
  retireKey,
  revokeKey,
} from '../../electron/workstation/keys';
import { makeKey } from '../../electron/workstation/new-key';
import { setPolicy, setPrefixes } from '../../electron/workstation/sets';
import { after, formatTime, HOUR } from '../../shared/time';
import { carry, createWorld, input, outsideKey, refusal } from '../support/world';
import { activated, hoursUntil, published } from './scenes';

describe('the activation gate', () => {
  test('is shut until the key is seen live, even after its bundle is signed', async () => {
    const world = await createWorld();
    await world.adoptOrigin();
    const { kid } = await makeKey(world.vault, 'origin', {});
    await world.submit(await world.sign());
    world.machine.wait('3d');
    expect((await refusal(activateKey(world.vault, 'origin', kid), 'activation-gate')).details).toEqual({
      earliest: null,
    });
    expect(world.states()[kid]).toBe('new');
  });

  test('opens after the lead time, and names the earliest safe time until then', async () => {
    const { world, vault, machine, old, kid } = await published();
    machine.wait('1d23h59m');
    const { message, details } = await refusal(activateKey(vault, 'origin', kid), 'activation-gate');
    expect(message).toContain(formatTime(details.earliest));
    machine.wait('1m');
    await activateKey(vault, 'origin', kid);
    expect(world.states()).toEqual({ [kid]: 'active', [old]: 'retiring' });
  });

  test('starts over when the key goes missing at one prefix, and shows the drift', async () => {
    const { world, vault, machine, kid } = await published({ prefixes: ['/lab/a', '/lab/b'] });
    machine.wait('2d');
    world.registry.namespaces.get('/lab/b').keys.pop();
    await world.observe();
    await world.observe();
    expect(world.view().drift).toEqual([
      { location: '/lab/b', kid, name: 'Key 2, Mar 2027', change: 'vanished', state: 'new' },
    ]);
    await world.publish();
    expect(world.view().drift).toEqual([]);
    expect(hoursUntil(machine, await refusal(activateKey(vault, 'origin', kid), 'activation-gate'))).toBe(48);
  });

  test('counts a gap that a challenge carried late shows', async () => {
    const { world, vault, machine, kid } = await published();
    const namespace = world.registry.namespaces.get('/lab/a');
    machine.wait('1d');
    const removed = namespace.keys.pop();
    const late = await world.challenge();
    namespace.keys.push(removed);
    machine.wait('1d');
    await world.observe();
    await accept(vault, carry(late));
    expect(hoursUntil(machine, await refusal(activateKey(vault, 'origin', kid), 'activation-gate'))).toBe(48);
  });

  test('is not shortened by a shorter policy, and starts over for an added prefix', async () => {
    const { vault, machine, kid } = await published();
    await setPolicy(vault, 'origin', { lead: '1h' });
    expect(hoursUntil(machine, await refusal(activateKey(vault, 'origin', kid), 'activation-gate'))).toBe(48);
    machine.wait('2d');
    await setPrefixes(vault, 'origin', ['/lab/a', '/lab/b']);
    expect((await refusal(activateKey(vault, 'origin', kid), 'activation-gate')).details.earliest).toBeNull();
  });

  test('lets the first key of an empty set through, and no later one', async () => {
    const world = await createWorld();
    const [first, second] = [
      await makeKey(world.vault, 'origin', {}),
      await makeKey(world.vault, 'origin', {}),
    ];
    await world.publish();
    await activateKey(world.vault, 'origin', first.kid);
    await refusal(activateKey(world.vault, 'origin', second.kid), 'activation-gate');
  });

  test('gives no first-key pass where other keys were live', async () => {
    const world = await createWorld();
    const key = await outsideKey();
    world.registry.namespaces.set('/lab/a', { keys: [key.published], approved: true });
    await importKeys(world.vault, 'origin', [sourceOf(input(key.pem))], {});
    const { kid } = await makeKey(world.vault, 'origin', {});
    await refusal(activateKey(world.vault, 'origin', kid), 'activation-gate');
    await world.publish();
    await refusal(activateKey(world.vault, 'origin', kid), 'activation-gate');
    await refusal(retireKey(world.vault, 'origin', key.kid), 'retirement-gate');
    world.machine.wait('2d');
    await activateKey(world.vault, 'origin', kid);
    expect(world.states()[key.kid]).toBe('retiring');
  });

  test('counts from when an origin got the key, since until then it may have erased it unseen', async () => {
    const { world, vault, machine, kid } = await published();
    machine.wait('47h');
    await (await world.host()).update();
    expect(hoursUntil(machine, await refusal(activateKey(vault, 'origin', kid), 'activation-gate'))).toBe(48);
  });

  test('is passed early only with a reason, which the journal keeps', async () => {
    const { vault, kid } = await published();
    await refusal(activateKey(vault, 'origin', kid, ' '), 'invalid-value');
    await activateKey(vault, 'origin', kid, 'No verifier\nis running yet');
    expect(vault.state.journal.at(-1).override).toMatchObject({
      gate: 'activation-gate',
      reason: 'No verifier is running yet',
    });
  });

  test('cannot be gone round by importing a key as active', async () => {
    const { vault } = await published();
    await refusal(
      importKeys(vault, 'origin', [sourceOf(input((await outsideKey()).pem))], { active: true }),
      'key-state',
    );
    expect(vault.state.sets[0].keys).toHaveLength(2);
  });

  test('holds back a delivery when drift undoes the wait of a key that no host signs with yet', async () => {
    const { world } = await activated();
    world.registry.namespaces.get('/lab/a').keys.pop();
    await world.publish();
    const host = await world.host();
    await refusal(host.seal(), 'delivery-gate');
    world.machine.wait('2d');
    expect((await host.seal()).kind).toBe('delivery');
  });
});

describe('the retirement gate', () => {
  test("needs a receipt or a statement for an imported key that is live under any kid, though it was never this vault's signer", async () => {
    const { world, vault, machine } = await published();
    const second = await outsideKey();
    world.registry.namespaces.get('/lab/a').keys.push(second.published);
    await importKeys(vault, 'origin', [sourceOf(input(JSON.stringify({ ...second.jwk, kid: 'mine' })))], {});
    await world.observe();
    machine.wait('1d');
    expect(
      (await refusal(retireKey(vault, 'origin', 'mine'), 'retirement-gate')).details.earliest,
    ).toBeNull();
    await (await world.host()).update();
    expect(hoursUntil(machine, await refusal(retireKey(vault, 'origin', 'mine'), 'retirement-gate'))).toBe(6);
    await revokeKey(vault, 'origin', 'mine');
    await refusal(destroyKey(vault, 'origin', 'mine'), 'key-state');
  });

  test('waits for every host, then for the token life and skew from the last receipt', async () => {
    const { world, vault, machine, old, kid } = await published();
    const [one, two] = [await world.host('one'), await world.host('two')];
    await one.update();
    const first = await two.seal();
    machine.wait('2d');
    expect((await refusal(activateKey(vault, 'origin', kid), 'activation-gate')).message).toContain(
      'two has not shown',
    );
    await accept(vault, carry((await two.install(first)).receipt));
    const outdated = await two.seal();
    machine.wait('2d');
    await activateKey(vault, 'origin', kid);
    await one.update();
    await accept(vault, carry((await two.install(outdated)).receipt));
    machine.wait('5d');
    expect((await refusal(retireKey(vault, 'origin', old), 'retirement-gate')).message).toContain(
      'two may still sign',
    );
    await two.update();
    machine.wait('6h4m');
    await refusal(retireKey(vault, 'origin', old), 'retirement-gate');
    machine.wait('1m');
    await retireKey(vault, 'origin', old);
    expect(world.states()[old]).toBe('retired');
  });

  test("takes the operator's statement, or the word that a host is gone", async () => {
    const { world, vault, machine, old } = await activated();
    machine.wait('1d');
    await refusal(retireKey(vault, 'origin', old), 'retirement-gate');
    await (await world.host('lost')).seal();
    await forgetHost(vault, 'origin', 'lost', 'Scrapped');
    expect(hoursUntil(machine, await refusal(retireKey(vault, 'origin', old), 'retirement-gate'))).toBe(6);
    await refusal(recordStopped(vault, 'origin', old, 'Guess', '2020-01-01T00:00Z'), 'invalid-value');
    await refusal(recordStopped(vault, 'origin', old, 'Guess', '2030-01-01T00:00Z'), 'invalid-value');
    await recordStopped(vault, 'origin', old, 'Saw the restart', after(machine.time, -7 * HOUR));
    expect((await retireKey(vault, 'origin', old)).summary).toBe(`Retired Key 1, Mar 2027 (${old}).`);
  });

  test('keeps the token life under which the key signed', async () => {
    const { vault, machine, old } = await activated();
    await setPolicy(vault, 'origin', { tokenLife: '1m' });
    await recordStopped(vault, 'origin', old, 'Restarted');
    expect(hoursUntil(machine, await refusal(retireKey(vault, 'origin', old), 'retirement-gate'))).toBe(6);
  });

  test('never lets the signer go, and lets a key that never signed go at once', async () => {
    const { world, vault, old, kid } = await published();
    await refusal(retireKey(vault, 'origin', old, 'Even so'), 'key-state');
    await retireKey(vault, 'origin', kid);
    expect(world.states()[kid]).toBe('retired');
  });
});
