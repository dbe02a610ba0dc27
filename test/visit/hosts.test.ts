import { SignJWT } from 'jose';
import { describe, expect, test } from 'vitest';
import { deliver } from '../../electron/workstation/deliver';
import { retireKey } from '../../electron/workstation/keys';
import { emergency } from '../../electron/workstation/rotate';
import { addSet } from '../../electron/workstation/sets';
import { statusOf } from '../../electron/workstation/status';
import { hostsOf } from '../../shared/keyset/views';
import { formatTime } from '../../shared/time';
import { describeWhen } from '../../shared/wording';
import { adopted, createSite, FIRST_VISIT } from '../support/visits';
import { input, refusal } from '../support/world';

function sample(site, jwk, kid, life = 600) {
  const iat = Math.floor(Date.parse(site.machine.time) / 1000);
  return new SignJWT({ iat, exp: iat + life })
    .setProtectedHeader({ alg: 'ES256', kid })
    .sign(jwk)
    .then(input);
}

const privateJwk = (site, kid) => site.vault.state.privateKeys.find(({ jwk }) => jwk.kid === kid).jwk;

describe('two origins that share a namespace', () => {
  test('each keep their own signer until they have served the common one for the lead time', async () => {
    const site = await createSite();
    const hosts = [site.host('one'), site.host('two')];
    const keys = [];
    for (const host of hosts) keys.push((await host.offer('lab', ['/lab', `/origins/${host.name}`])).kid);
    const signers = () => Promise.all(hosts.map(async (host) => (await host.keys('lab'))[0]));

    const first = await site.round(hosts, FIRST_VISIT);
    expect(await signers()).toEqual(keys);
    expect(first.next.reason).toContain('two can switch');
    expect(describeWhen(site.view('lab').next, site.machine.time)).toBe(`from ${formatTime(first.next.at)}`);
    site.machine.wait('1d');
    expect((await site.round(hosts)).sets[0].hosts).toEqual([]);
    await refusal(retireKey(site.vault, 'lab', keys[1]), 'retirement-gate');

    site.machine.wait('2d');
    expect(describeWhen(site.view('lab').next, site.machine.time)).toBe('now');
    expect((await site.round(hosts)).sets[0].hosts).toEqual(['two']);
    expect(await signers()).toEqual([keys[0], keys[0]]);
    expect(site.live('/lab')).toContain(keys[1]);
    site.machine.wait('7h');
    await site.round(hosts);
    expect(site.live('/lab')).not.toContain(keys[1]);
  });
});

test('an origin that joins later is waited for, though the successor has long been ready', async () => {
  const { site, host, machine } = await adopted();
  machine.wait('10d');
  await site.round([host]);
  machine.wait('10d');
  const late = site.host('two');
  await late.offer('lab', ['/lab']);
  const { next } = await site.round([host, late], FIRST_VISIT);
  expect(next.reason).toContain('two can switch');
  expect(describeWhen(site.view('lab').next, machine.time)).toBe(`from ${formatTime(next.at)}`);
});

describe('a sample token', () => {
  async function rotated() {
    const scene = await adopted();
    scene.machine.wait('170d');
    await scene.site.round([scene.host]);
    scene.machine.wait('1d');
    return scene;
  }

  test('by the old key shuts the retirement gate until one by the new key, from which the wait counts', async () => {
    const { site, host, key, machine } = await rotated();
    await host.report('lab', { sampleToken: await sample(site, key.jwk, key.kid) });
    await site.round([host]);
    expect(site.view('lab')).toMatchObject({
      hosts: [{ signing: 'not-restarted' }],
      alarms: [expect.stringContaining('has not been restarted')],
    });
    machine.wait('1d');
    await site.round([host]);
    expect(site.live('/lab')).toContain(key.kid);

    const { activeKid } = site.view('lab');
    await host.report('lab', { sampleToken: await sample(site, privateJwk(site, activeKid), activeKid) });
    await site.round([host]);
    expect(site.view('lab')).toMatchObject({ hosts: [{ signing: 'confirmed' }], alarms: [] });
    expect(site.live('/lab')).toContain(key.kid);
    machine.wait('7h');
    await site.round([host]);
    expect(site.live('/lab')).not.toContain(key.kid);
  });

  test('that outlives the policy raises the overlap, and without one the host is unconfirmed', async () => {
    const { site, host, key, machine } = await rotated();
    const { activeKid, hosts } = site.view('lab');
    expect(hosts[0].signing).toBe('unconfirmed');
    await host.report('lab', {
      sampleToken: await sample(site, privateJwk(site, activeKid), activeKid, 10 * 86400),
    });
    expect((await site.round([host])).sets[0].warnings.join(' ')).toContain('lives 10d');
    expect(site.live('/lab')).toContain(key.kid);
    machine.wait('10d');
    await site.round([host]);
    expect(site.live('/lab')).not.toContain(key.kid);
  });
});

describe('an emergency', () => {
  test('stays open until a reading from after the hosts moved shows the revoked keys gone', async () => {
    const { site, host, key, machine } = await adopted();
    const exposed = site.registry.namespaces.get('/lab').keys;
    await site.round([host]);
    const { steps } = await emergency(site.vault, 'lab', key.kid, 'stolen backup', true);
    expect(steps.map(({ text }) => text.split(' ')[0])).toEqual(['Stop', 'Collect', 'Install', 'Collect']);
    expect(steps[2].text).toContain('--force');

    const ending = await site.visit();
    expect(ending.errands.map(({ text }) => text.split(' ')[0])).toEqual([
      'Stop',
      'Submit',
      'Install',
      'Collect',
    ]);
    expect(ending.errands[2].text).toContain('--force');
    await site.submit(ending);
    await host.install(ending, { overrideReason: 'emergency' });
    const clean = site.registry.namespaces.get('/lab').keys;
    // A running origin pushes a half-way state of its folder.
    site.registry.namespaces.get('/lab').keys = [...clean, ...exposed];
    machine.wait('1m');
    await site.round([host]);
    expect(statusOf(site.vault).sets[0]).toMatchObject({
      emergency: { reason: 'stolen backup' },
      next: { title: expect.stringMatching(/^Emergency/) },
    });

    machine.wait('1m');
    expect((await site.round([host])).sets[0].learnt.join(' ')).toContain('The emergency is over');
    expect(site.view('lab').emergency).toBeNull();
    expect(site.live('/lab')).toEqual(clean.map(({ kid }) => kid));
  });

  test('revokes what a breached host held, and seals it nothing, in any set, until it has a new identity', async () => {
    const { site, host, key } = await adopted();
    await site.round([host]);
    const { recipient } = site.view('lab').hosts[0];
    await addSet(site.vault, {
      name: 'other',
      profile: 'oidc',
      issuer: 'https://issuer.example',
      policy: {},
    });
    await emergency(site.vault, 'lab', key.kid, 'break-in', false, ['one']);
    expect(site.states('lab')).toEqual(['Key 3 active', 'Key 4 new', 'Key 1 revoked', 'Key 2 revoked']);
    await refusal(deliver(site.vault, 'lab', { to: recipient, overrideReason: 'hurry' }), 'host-breached');
    await refusal(deliver(site.vault, 'other', { to: 'one' }), 'host-breached');
    await host.report('lab');
    expect((await site.round([host])).sets[0].hosts).toEqual([]);

    await host.report('lab', { newIdentity: true });
    const ending = await site.visit({ trustHosts: ['one'] });
    await site.submit(ending);
    await host.install(ending, { overrideReason: 'rebuilt' });
    await site.round([host]);
    expect(site.view('lab').emergency).toBeNull();
    expect(hostsOf(site.vault.state.sets).map((each) => [each.name, each.recipient === recipient])).toEqual([
      ['one', false],
    ]);
  });
});
