/** Several steps of a rotation as one change to the vault. */
import { KeyriteError } from '../../shared/errors';
import { parseReason } from '../../shared/fields';
import { hasLeftVault } from '../../shared/keyset/hosts';
import { activeKey, findKey } from '../../shared/keyset/keys';
import type { Key } from '../../shared/keyset/model';
import type { Done, RotationReport } from '../../shared/results';
import {
  describeWait,
  nextSigner,
  planRotation,
  previewRotation,
  successorsOf,
} from '../../shared/keyset/rotation';
import { PROFILES } from '../../shared/profiles';
import { publicKeyObject, RSA_SIZES } from '../keys/key-pairs';
import type { Vault } from '../vault/vault';
import { activateIn, type KeyOptions, makeKeyIn, retireIn, revokeIn } from './keys';

/** A successor is of the same kind as the key that it follows, since that is what verifiers are known to take. */
function like(key: Key | undefined): KeyOptions {
  const size = key && publicKeyObject(key.jwk).asymmetricKeyDetails?.modulusLength;
  const bits = size ? (RSA_SIZES.find((each) => each >= size) ?? RSA_SIZES.at(-1)) : undefined;
  return { alg: key?.alg, offlineOnly: key?.offlineOnly, bits };
}

const made = (key: Key, role: string): Done => ({ summary: `Made the ${role} ${key.kid}.`, notes: [] });

function together(steps: Done[]): Done {
  return {
    summary: steps.map(({ summary }) => summary).join(' '),
    notes: steps.flatMap(({ notes }) => notes),
  };
}

export function rotate(vault: Vault, name: string, previewId?: string): Promise<RotationReport> {
  return vault.change(async (draft) => {
    const set = draft.setForSigning(name);
    if (previewId !== undefined && previewId !== previewRotation(set, draft.now).id) {
      throw new KeyriteError(
        'review-changed',
        'A wait ended while the plan was on screen, so nothing was done. Read the new plan.',
      );
    }
    const plan = planRotation(set, draft.now);
    const waits = plan.blocked.map((wait) => describeWait(wait, draft.now));
    if (plan.retire.length === 0 && !plan.activate && !plan.makeKey) {
      throw new KeyriteError('activation-gate', waits.join(' '), {
        earliest: plan.blocked[0]?.gate.earliest,
      });
    }
    const steps = plan.retire.map((key) => retireIn(draft, name, key.kid));
    if (plan.activate) steps.push(activateIn(draft, name, plan.activate.kid));
    const created = plan.makeKey ? await makeKeyIn(draft, name, like(activeKey(draft.set(name)))) : undefined;
    if (created) steps.push(made(created, 'successor'));
    const { summary, notes } = together(steps);
    return {
      summary,
      notes: [...notes, ...waits],
      retired: plan.retire.map(({ kid }) => kid),
      activated: plan.activate?.kid ?? null,
      created: created?.kid ?? null,
    };
  });
}

/**
 * Revokes a compromised key, puts another in its place at once, and makes the next successor. A key that was on the
 * same hosts may have been stolen with it, so `fresh` revokes every key that has left the vault and starts anew.
 */
export function emergency(
  vault: Vault,
  name: string,
  kid: string,
  why: string,
  fresh: boolean,
): Promise<RotationReport> {
  return vault.change(async (draft) => {
    const reason = parseReason(why);
    const before = draft.set(name);
    const key = findKey(before, kid);
    const signer = activeKey(before);
    const others = before.keys.filter(
      (other) => other !== key && !other.endedAt && hasLeftVault(before, other),
    );
    const steps = [key, ...(fresh ? others : [])].map((each) => revokeIn(draft, name, each.kid, reason));

    let activated: Key | undefined;
    if (signer && !activeKey(draft.set(name))) {
      activated =
        nextSigner(draft.set(name), draft.now, signer)?.key ?? (await makeKeyIn(draft, name, like(signer)));
      steps.push(activateIn(draft, name, activated.kid, reason));
    }
    const created =
      successorsOf(draft.set(name)).length === 0 ? await makeKeyIn(draft, name, like(signer)) : undefined;
    if (created) steps.push(made(created, 'successor'));

    const { summary, notes } = together(steps);
    const advice = [
      !fresh &&
        others.length > 0 &&
        `These keys have also been outside the vault: ${others.map((each) => each.kid).join(', ')}. If a host was broken into, revoke them too.`,
      PROFILES[before.profile].hostsPublish &&
        'Until it installs a new delivery, an origin publishes the revoked key again whenever it starts.',
    ].filter((note) => typeof note === 'string');
    return {
      summary,
      notes: [...new Set(notes), ...advice],
      retired: [],
      activated: activated?.kid ?? null,
      created: created?.kid ?? null,
    };
  });
}
