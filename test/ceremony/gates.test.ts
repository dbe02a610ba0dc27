import { describe, expect, test } from 'vitest';
import { accept } from '../../electron/ceremony/accept';
import { calendarOf } from '../../electron/ceremony/calendar';
import { importKeys } from '../../electron/ceremony/import';
import {
  activateKey,
  destroyKey,
  makeKey,
  orderKeys,
  recordStopped,
  retireKey,
  revokeKey,
} from '../../electron/ceremony/keys';
import { emergency, rotate } from '../../electron/ceremony/rotate';
import { forgetHost, setPolicy, setPrefixes } from '../../electron/ceremony/sets';
import { ceremonyStage } from '../../electron/ceremony/sign';
import { confirmVaultClock, statusOf } from '../../electron/ceremony/status';
import { loadRecords } from '../../electron/courier/records';
import { sourceOf } from '../../electron/keys/key-sources';
import { findKey } from '../../shared/keyset/keys';
import { revocationImpact } from '../../shared/keyset/lifecycle';
import { previewRotation } from '../../shared/keyset/rotation';
import { after, DAY, formatTime, HOUR, secondsBetween } from '../../shared/time';
import { resigned } from '../support/documents';
import { carry, createWorld, input, outsideKey, payloadOf, refusal } from '../support/world';

/** An origin whose successor has just been published. */
async function published(settings) {
  const world = await createWorld(settings);
  const old = await world.adoptOrigin();
  const { kid } = await makeKey(world.vault, 'origin', {});
  await world.publish();
  return { world, vault: world.vault, machine: world.machine, old: old.kid, oldKey: old, kid };
}

async function activated() {
  const scene = await published();
  scene.machine.wait('2d');
  await activateKey(scene.vault, 'origin', scene.kid);
  return scene;
}

const hoursUntil = (machine, { details }) =>
  Math.round(secondsBetween(machine.time, details.earliest) / HOUR);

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
    expect(world.view().drift).toEqual([{ location: '/lab/b', kid, change: 'vanished', state: 'new' }]);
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
    expect((await retireKey(vault, 'origin', old)).summary).toBe(`Retired ${old}.`);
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

describe('the clock', () => {
  test('behind the journal stops gates and signing until it is confirmed, whatever is done meanwhile', async () => {
    const { world, vault, machine, kid } = await published();
    machine.time = after(machine.time, -DAY);
    await makeKey(vault, 'origin', {});
    const { message } = await refusal(activateKey(vault, 'origin', kid, 'Forced'), 'clock-doubt');
    expect(message).toMatch(/2027-02-28 .* 2027-03-01 /);
    await refusal(rotate(vault, 'origin'), 'clock-doubt');
    await refusal((await world.host()).seal(), 'clock-doubt');
    await confirmVaultClock(vault);
    expect(hoursUntil(machine, await refusal(activateKey(vault, 'origin', kid), 'activation-gate'))).toBe(72);
  });

  test.each([
    ['ahead of', 30 * DAY],
    ['behind', -HOUR],
  ])('far %s a challenge stops signing until it is confirmed', async (_, offset) => {
    const { world, vault, machine } = await published();
    machine.wait('2h');
    const challenge = await world.challenge();
    machine.time = after(machine.time, offset);
    await refusal(world.sign(challenge), 'clock-doubt');
    await confirmVaultClock(vault);
    expect((await world.sign(challenge)).kind).toBe('bundle');
  });

  test('a wait that began on a fast clock begins again once two clocks agree', async () => {
    const world = await createWorld();
    await world.adoptOrigin();
    const { kid } = await makeKey(world.vault, 'origin', {});
    const { receipt } = await world.submit(await world.sign());
    const key = (await loadRecords(world.courier)).key;
    await accept(
      world.vault,
      await resigned(receipt, { ...payloadOf(receipt), at: after(world.machine.time, 365 * DAY) }, key),
    );
    await refusal(activateKey(world.vault, 'origin', kid), 'clock-doubt');
    await world.observe();
    expect(
      hoursUntil(world.machine, await refusal(activateKey(world.vault, 'origin', kid), 'activation-gate')),
    ).toBe(48);
  });

  test('a challenge that has lain in the vault for over a week is not offered for signing', async () => {
    const { world, vault, machine } = await published();
    await makeKey(vault, 'origin', {});
    await world.observe();
    expect(world.view().next.action).toBe('sign');
    machine.wait('8d');
    expect([world.view().next.action, (await ceremonyStage(vault, 'origin')).failure.code]).toEqual([
      'publish',
      'clock-doubt',
    ]);
  });

  test("a wait counts from the courier's time when that is the later", async () => {
    const world = await createWorld();
    await world.adoptOrigin();
    const { kid } = await makeKey(world.vault, 'origin', {});
    world.courier.machine = { ...world.machine, now: () => after(world.machine.now(), 600) };
    await world.publish();
    world.machine.wait('2d9m');
    await refusal(activateKey(world.vault, 'origin', kid), 'activation-gate');
  });
});

describe('rotation', () => {
  test('takes one visit, and the overview names each next step', async () => {
    const { world, vault, machine, old, kid } = await published();
    const host = await world.host();
    const next = () => world.view().next;
    expect(next().action).toBe('deliver');
    await host.update();
    expect(next()).toMatchObject({ action: 'rotate', ready: false });
    await refusal(rotate(vault, 'origin'), 'activation-gate');
    const shown = vault.view('origin', previewRotation);
    machine.time = next().date;
    await refusal(rotate(vault, 'origin', shown.id), 'review-changed');
    const first = await rotate(vault, 'origin');
    expect(first).toMatchObject({ retired: [], activated: kid });
    expect(next().action).toBe('publish');
    await world.publish();
    await host.update();
    expect(next()).toMatchObject({ action: 'retire', kid: old, ready: false });

    machine.wait('200d');
    expect(
      statusOf(vault)
        .sets[0].overdue.map((key) => key.kid)
        .sort(),
    ).toEqual([old, kid].sort());
    const second = await rotate(vault, 'origin');
    expect(second).toMatchObject({ retired: [old], activated: first.created });
    await world.publish();
    expect(world.liveKids()).toEqual([first.created, kid, second.created]);
  });

  test('exports the dates as a calendar, with names as plain text', async () => {
    const { world, vault, machine } = await published();
    const calendar = calendarOf(vault).replace(/\r\n\s/g, '');
    expect(calendar).toContain('DTSTART:20270303T090100Z');
    expect(calendar).toContain('SUMMARY:Keyrite\\, origin: Rotation is due');
    expect(calendar.match(/^UID:.*/gm)).toHaveLength(3);
    expect(world.view().keys[1].timeline.at(-1)).toMatchObject({ state: 'published', planned: true });
    expect(machine.time < world.view().keys[1].activation.earliest).toBe(true);
  });

  test('orders keys by a unique start of each kid, the signer first', async () => {
    const { world, vault, old, kid } = await published();
    const third = await makeKey(vault, 'origin', {});
    await orderKeys(vault, 'origin', [third.kid.slice(0, 9), kid, old]);
    expect(Object.keys(world.states())).toEqual([old, third.kid, kid]);
    await refusal(orderKeys(vault, 'origin', [kid, kid]), 'invalid-value');
    await refusal(orderKeys(vault, 'origin', ['no such kid']), 'key-unknown');
  });
});

describe('an emergency', () => {
  test('revokes the signer, activates the successor with a recorded override, and says what breaks', async () => {
    const { world, vault, old, oldKey, kid } = await published();
    const impact = vault.view('origin', (set, now) => revocationImpact(set, findKey(set, old), now));
    expect(impact.tokens).toContain(`kid ${old} issued since 2027-03-01 02:55:00 UTC`);
    expect(impact.verifiers).toContainEqual({ name: 'Python scitokens', trust: 'up to 4 days' });

    const { activated: signer, created } = await emergency(vault, 'origin', old, 'Leaked', false);
    expect(signer).toBe(kid);
    expect(vault.state.journal.find(({ override }) => override).override.reason).toBe('Leaked');
    await refusal(destroyKey(vault, 'origin', old), 'key-state');
    await world.publish();
    expect(world.liveKids()).toEqual([kid, created]);

    await refusal(activateKey(vault, 'origin', old, 'Please'), 'key-revoked');
    await refusal(importKeys(vault, 'origin', [sourceOf(input(oldKey.pem))], {}), 'key-revoked');
    const impostor = JSON.stringify({ ...(await outsideKey()).jwk, kid: old });
    await refusal(importKeys(vault, 'origin', [sourceOf(input(impostor))], {}), 'kid-taken');

    world.registry.namespaces.get('/lab/a').keys.push({ ...oldKey.published, kid: 'renamed' });
    await world.publish();
    expect(world.liveKids()).toEqual([kid, created]);
    await destroyKey(vault, 'origin', old);
    expect(JSON.stringify(vault.state)).not.toContain(oldKey.jwk.d);
  });

  test('can replace every key that a host held, with the revoked key authorising its own removal', async () => {
    const { world, vault, old, kid } = await published();
    await (await world.host()).update();
    const { activated: signer, created } = await emergency(vault, 'origin', old, 'Host broken into', true);
    expect(world.states()).toEqual({
      [signer]: 'active',
      [created]: 'new',
      [old]: 'revoked',
      [kid]: 'revoked',
    });
    expect((await world.review()).warnings.join()).toContain('Only the revoked key can authorise');
    await world.publish();
    expect(world.liveKids()).toEqual([signer, created]);
  });

  test('destroys no key that a bundle on its way may have registered', async () => {
    const world = await createWorld();
    const { kid } = await makeKey(world.vault, 'origin', {});
    await world.submit(await world.sign());
    await retireKey(world.vault, 'origin', kid);
    expect((await refusal(destroyKey(world.vault, 'origin', kid), 'key-state')).message).toContain(
      'bundle 1 may have made it live',
    );
  });

  test('cannot empty the set', async () => {
    const world = await createWorld();
    await revokeKey(world.vault, 'origin', (await world.adoptOrigin()).kid);
    await refusal(world.sign(), 'lockout');
    await importKeys(
      world.vault,
      'origin',
      [sourceOf(input(JSON.stringify((await outsideKey()).published)))],
      {},
    );
    await refusal(world.sign(), 'lockout');
  });
});
