/** Making, labelling and ordering keys, and each single step of their life. */
import { parseLine, parseReason } from '../../shared/fields';
import { type Algorithm, nameOf } from '../../shared/jwk';
import {
  activeKey,
  addKey,
  changeKey,
  checkAlgorithm,
  findKey,
  isEnded,
  keysToPublish,
  reorderKeys,
} from '../../shared/keyset/keys';
import { activate, destroyPrivateHalf, retire, revoke, stateStopped } from '../../shared/keyset/lifecycle';
import type { Key } from '../../shared/keyset/model';
import { markForeign } from '../../shared/keyset/publication';
import type { Done } from '../../shared/results';
import { activationNotes } from '../../shared/keyset/views';
import { PROFILES } from '../../shared/profiles';
import { quote } from '../../shared/text';
import { formatTime, parseTime } from '../../shared/time';
import { derivedKid, generateKey } from '../keys/key-pairs';
import type { Draft } from '../vault/draft';
import type { Vault } from '../vault/vault';

export interface KeyOptions {
  alg?: Algorithm | undefined;
  bits?: number | undefined;
  label?: string | undefined;
  offlineOnly?: boolean | undefined;
}

export const parseLabel = (label = ''): string => (label.trim() ? parseLine(label, 'The label', 200) : '');

const PUBLISH_AND_DELIVER = 'This takes effect once the set is published and delivered.';

export async function makeKeyIn(draft: Draft, name: string, options: KeyOptions): Promise<Key> {
  const { alg = 'ES256', offlineOnly = false } = options;
  const before = draft.set(name);
  checkAlgorithm(before, alg);
  const label = parseLabel(options.label);
  const jwk = await generateKey(alg, options.bits);
  const kid = derivedKid(PROFILES[before.profile], jwk);
  const given = {
    jwk,
    kid,
    alg,
    label,
    offlineOnly,
    origin: 'generated',
    privateHalf: 'held',
    kidGuessed: false,
  } as const;
  const [set, key] = addKey(before, given, draft.now);
  const summary = `Made the ${offlineOnly ? 'offline-only ' : ''}${alg} key ${kid}.`;
  draft.put(
    set,
    { action: 'key.new', summary, kids: [kid] },
    draft.holding(set, 'signing', { ...jwk, kid, alg }),
  );
  return key;
}

export function makeKey(vault: Vault, name: string, options: KeyOptions): Promise<Done & { kid: string }> {
  return vault.change(async (draft) => {
    const { kid, alg } = await makeKeyIn(draft, name, options);
    return { kid, summary: `Made the ${alg} key ${kid}.`, notes: ['It is in no backup yet.'] };
  });
}

export function labelKey(vault: Vault, name: string, kid: string, text: string): Promise<Done> {
  return vault.change((draft) => {
    const set = draft.set(name);
    const key = findKey(set, kid);
    const label = parseLabel(text);
    const summary = `Labelled ${key.kid} ${quote(label)}.`;
    return draft.put(changeKey(set, key, { label }), { action: 'key.label', summary, kids: [key.kid] });
  });
}

export function orderKeys(vault: Vault, name: string, given: string[]): Promise<Done> {
  return vault.change((draft) => {
    const set = reorderKeys(draft.set(name), given);
    const kids = keysToPublish(set).map(({ kid }) => kid);
    const done = draft.put(set, {
      action: 'key.order',
      summary: `Ordered the keys: ${kids.join(', ')}.`,
      kids,
    });
    return { ...done, notes: activeKey(set) ? ['The active key always comes first.'] : [] };
  });
}

export function activateIn(draft: Draft, name: string, kid: string, overrideReason?: string): Done {
  const before = draft.setForSigning(name);
  const key = findKey(before, kid);
  const { set, override } = activate(before, key, draft.now, overrideReason);
  const replaced = set.keys.filter(
    (each, index) => each.state === 'retiring' && before.keys[index]?.state !== 'retiring',
  );
  const summary = `Activated ${key.kid}${override ? ' early' : ''}${replaced.map((old) => `; ${old.kid} is retiring`).join('')}.`;
  const done = draft.put(set, {
    action: 'key.activate',
    summary,
    kids: [key, ...replaced].map((each) => each.kid),
    override,
  });
  return { ...done, notes: activationNotes(before, key) };
}

export function activateKey(vault: Vault, name: string, kid: string, overrideReason?: string): Promise<Done> {
  return vault.change((draft) => activateIn(draft, name, kid, overrideReason));
}

export function retireIn(draft: Draft, name: string, kid: string, overrideReason?: string): Done {
  const before = draft.setForSigning(name);
  const key = findKey(before, kid);
  const { set, override } = retire(before, key, draft.now, overrideReason);
  return draft.put(set, {
    action: 'key.retire',
    summary: `Retired ${key.kid}${override ? ' early' : ''}.`,
    kids: [key.kid],
    override,
  });
}

export function retireKey(vault: Vault, name: string, kid: string, overrideReason?: string): Promise<Done> {
  return vault.change((draft) => ({
    ...retireIn(draft, name, kid, overrideReason),
    notes: [PUBLISH_AND_DELIVER],
  }));
}

/** Revoking passes no gate, so no doubt about the clock or the vault stands in its way. */
export function revokeIn(draft: Draft, name: string, kid: string, reason?: string): Done {
  const set = draft.set(name);
  const key = findKey(set, kid);
  const summary = `Revoked ${key.kid}${reason === undefined ? '.' : `: ${parseReason(reason)}`}`;
  const done = draft.put(revoke(set, key, draft.now), { action: 'key.revoke', summary, kids: [key.kid] });
  const alsoIn = draft.state.sets.filter(({ keys }) =>
    keys.some((each) => each.thumbprint === key.thumbprint && !isEnded(each)),
  );
  return {
    ...done,
    notes: [
      PUBLISH_AND_DELIVER,
      ...alsoIn.map((other) => `${quote(other.name)} holds the same key. Revoke it there too.`),
    ],
  };
}

export function revokeKey(vault: Vault, name: string, kid: string, reason?: string): Promise<Done> {
  return vault.change((draft) => revokeIn(draft, name, kid, reason));
}

export function recordStopped(
  vault: Vault,
  name: string,
  kid: string,
  reason: string,
  time?: string,
): Promise<Done> {
  return vault.change((draft) => {
    const set = draft.setForSigning(name);
    const key = findKey(set, kid);
    const at = time === undefined ? draft.now : parseTime(time);
    const summary = `Stated that no host has signed with ${key.kid} since ${formatTime(at)}: ${parseReason(reason)}`;
    return draft.put(stateStopped(set, key, at, draft.now), {
      action: 'key.stopped',
      summary,
      kids: [key.kid],
    });
  });
}

export function dropForeignKey(vault: Vault, name: string, kid: string, drop: boolean): Promise<Done> {
  return vault.change((draft) => {
    const [set, jwk] = markForeign(draft.set(name), kid, drop);
    const summary = `The next bundle ${drop ? 'drops' : 'keeps'} the foreign key ${quote(nameOf(jwk))}.`;
    return draft.put(set, { action: drop ? 'key.drop' : 'key.keep', summary, kids: [nameOf(jwk)] });
  });
}

/** The public half stays on record, so that its kid is never used again. */
export function destroyKey(vault: Vault, name: string, kid: string): Promise<Done> {
  return vault.change((draft) => {
    const set = draft.set(name);
    const key = findKey(set, kid);
    const privateKeys = draft.state.privateKeys.filter(
      (each) => each.set !== set.name || each.thumbprint !== key.thumbprint,
    );
    const event = {
      action: 'key.destroy',
      summary: `Destroyed the private half of ${key.kid}.`,
      kids: [key.kid],
    };
    const done = draft.put(destroyPrivateHalf(set, key), event, { privateKeys });
    return { ...done, notes: ['Older backups, and any copy on a signing host, still hold it.'] };
  });
}
