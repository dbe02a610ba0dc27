/** A whole rotation with throwaway keys: the real operations, on a disk in memory, against a loopback registry. */
import { randomUUID } from 'node:crypto';
import type { Outgoing } from '../../shared/documents/payloads';
import { hasCode, KeyriteError } from '../../shared/errors';
import type { RehearsalStep } from '../../shared/results';
import { PROFILES } from '../../shared/profiles';
import { namespaceIssuer } from '../../shared/profiles/target';
import { plural } from '../../shared/text';
import { after, HOUR } from '../../shared/time';
import { accept } from '../ceremony/accept';
import { deliver } from '../ceremony/deliver';
import { importKeys } from '../ceremony/import';
import { activateKey, makeKey, retireKey } from '../ceremony/keys';
import { rotate } from '../ceremony/rotate';
import { addSet, makeCard } from '../ceremony/sets';
import { ceremonyStage, signBundle } from '../ceremony/sign';
import { fetchChallenge } from '../courier/challenge';
import { submitBundle } from '../courier/submit';
import { storedInput } from '../documents/signed';
import { createHostIdentity } from '../host/identity';
import { install } from '../host/install';
import { sourcesAt } from '../keys/key-sources';
import type { Machine } from '../machine';
import { type Input, readInput } from '../storage/input';
import { MemoryDisk } from '../storage/memory-disk';
import { Vault } from '../vault/vault';
import { PRACTICE_PREFIXES, PracticeOrigin } from './origin';
import { EmbeddedRegistry } from './registry';
import { Traffic } from './traffic';

const SET = 'rehearsal';
const { policy } = PROFILES.pelican;

const carry = ({ text, fileName }: Outgoing): Input => storedInput(text, fileName);
const words = ({ checkWords }: Outgoing): string => `Check words: ${checkWords.join(' ')}.`;

class Rehearsal {
  readonly steps: RehearsalStep[] = [];
  private readonly machine: Machine;
  private readonly origin: PracticeOrigin;
  private readonly traffic: Traffic;

  constructor(
    host: Machine,
    private readonly registry: EmbeddedRegistry,
    private readonly report: (step: RehearsalStep) => void,
  ) {
    this.machine = { ...host, files: new MemoryDisk(), now: () => this.traffic.now() };
    this.origin = new PracticeOrigin(this.machine.files, '/origin/issuer-keys');
    this.traffic = new Traffic(
      host.now(),
      this.origin,
      namespaceIssuer(registry.url, PRACTICE_PREFIXES[0] ?? ''),
      policy,
    );
  }

  private step(role: RehearsalStep['role'], title: string, detail: string, refused = false): void {
    const step = {
      role,
      title,
      detail,
      refused,
      hour: this.traffic.hour,
      tokens: { ...this.traffic.tokens },
    };
    this.steps.push(step);
    this.report(step);
  }

  private async wait(seconds: number, title: string): Promise<void> {
    await this.traffic.runUntil(after(this.traffic.now(), seconds));
    const { verified, rejected } = this.traffic.tokens;
    this.step(
      'Verifiers',
      title,
      `${plural(verified, 'token check')} passed so far, and ${rejected} failed.`,
    );
  }

  private async expectRefusal(title: string, attempt: Promise<unknown>): Promise<void> {
    const refusal: unknown = await attempt.then(
      () => undefined,
      (error: unknown) => error,
    );
    if (!hasCode(refusal, 'activation-gate', 'retirement-gate')) {
      throw new KeyriteError(
        'internal',
        `In the rehearsal, a gate did not refuse: ${title}. Do not use this build.`,
      );
    }
    this.step('Workstation', title, refusal.message, true);
  }

  private async publish(vault: Vault, card: Input): Promise<void> {
    const courier = { machine: this.machine, stateFolder: '/courier' };
    const { challenge } = await fetchChallenge(courier, card, { direct: true });
    this.step('Courier', "Fetch the registry's challenge", words(challenge));
    await accept(vault, carry(challenge), true);
    const stage = await ceremonyStage(vault, SET);
    if (stage.stage !== 'review')
      throw new KeyriteError('internal', 'The rehearsal reached no review. Do not use this build.');
    const bundle = await signBundle(vault, SET, stage.review.id, stage.review.confirmation);
    this.step(
      'Workstation',
      'Review and sign the bundle',
      `${vault.state.journal.at(-1)?.summary} ${words(bundle)}`,
    );
    const { receipt, outcomes } = await submitBundle(courier, carry(bundle), { direct: true });
    this.step(
      'Courier',
      'Submit it and read it back',
      `${outcomes.map(({ location, outcome }) => `${location} ${outcome}`).join(', ')}.`,
    );
    this.step('Workstation', 'Accept the receipt', (await accept(vault, carry(receipt))).summary);
  }

  private async deliver(vault: Vault, card: Input, to: string): Promise<void> {
    const { delivery } = await deliver(vault, SET, { to, hostName: 'origin' });
    const identity = await readInput(this.machine.files, '/identity');
    const request = {
      delivery: carry(delivery),
      card,
      identity,
      folder: this.origin.folder,
      stateFolder: '/host',
    };
    const { receipt, changes } = await install(this.machine, request);
    await this.origin.restart(this.registry);
    this.step('Signing host', 'Install the delivery and restart', `${changes.join('. ')}.`);
    this.step('Workstation', 'Accept the install receipt', (await accept(vault, carry(receipt))).summary);
  }

  async run(): Promise<void> {
    await this.origin.firstStart(this.registry);
    await this.wait(HOUR, 'An origin is issuing tokens');
    const vault = await Vault.create(this.machine, '/vault', { passphrase: randomUUID() });
    await addSet(vault, {
      name: SET,
      profile: 'pelican',
      registry: this.registry.url,
      prefixes: PRACTICE_PREFIXES,
      policy: {},
    });
    const imported = await importKeys(
      vault,
      SET,
      await sourcesAt(this.machine.files, [this.origin.folder]),
      {},
    );
    const old = imported.keys[0]?.kid ?? '';
    this.step('Workstation', "Create a vault and import the origin's key", `${old} is the key that signs.`);
    const { kid, summary } = await makeKey(vault, SET, {});
    this.step('Workstation', 'Make its successor', summary);

    const card = carry(await makeCard(vault, SET));
    const host = await createHostIdentity(this.machine, '/identity');
    await this.publish(vault, card);
    await this.deliver(vault, card, host);
    await this.expectRefusal('Try to sign with it at once', activateKey(vault, SET, kid));
    await this.wait(policy.lead, 'Wait out the lead time');

    this.step('Workstation', 'Rotate', (await rotate(vault, SET)).summary);
    await this.publish(vault, card);
    await this.deliver(vault, card, host);
    await this.expectRefusal('Try to drop the old key at once', retireKey(vault, SET, old));
    await this.wait(policy.tokenLife + policy.skew, "Outlive the old key's tokens");

    this.step('Workstation', 'Retire the old key', (await retireKey(vault, SET, old)).summary);
    await this.publish(vault, card);
    await this.deliver(vault, card, host);
    await this.wait(policy.lead, 'Every cache has the new set');
    if (this.traffic.tokens.rejected > 0) {
      throw new KeyriteError(
        'token-rejected',
        'The rehearsal rejected valid tokens, which must never happen. Do not use this build.',
      );
    }
  }
}

export async function rehearse(
  host: Machine,
  report: (step: RehearsalStep) => void,
): Promise<RehearsalStep[]> {
  const registry = new EmbeddedRegistry();
  const stop = await registry.listen();
  try {
    const rehearsal = new Rehearsal(host, registry, report);
    await rehearsal.run();
    return rehearsal.steps;
  } finally {
    stop();
  }
}
