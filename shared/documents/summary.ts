/** A document in a few labelled lines, for anyone to check without a vault. */
import { checkWords } from '../digest';
import { nameOf, type PublicJwk } from '../jwk';
import { addressOf, locationsOf } from '../profiles/target';
import { formatTime } from '../time';
import { describeOutcome } from '../wording';
import { unpackKeys } from './key-table';
import type { AnySigned, Kind } from './payloads';

export type Fact = [label: string, value: string];

export interface DocumentSummary {
  kind: Kind;
  digest: string;
  checkWords: string[];
  /** Null for a delivery, which says nothing until its host opens it. */
  set: string | null;
  signer: string | null;
  facts: Fact[];
  /** A bundle that is published as a static site, not through a registry. */
  forSite?: boolean;
}

export interface KeyFileSummary {
  kind: 'keys';
  keys: { thumbprint: string; private: boolean; alg: string; kid?: string | undefined }[];
  skipped: string[];
}

const keysAt = ({ location, keys }: { location: string; keys: PublicJwk[] }): Fact => [
  location,
  keys.map(nameOf).join(', ') || 'no keys',
];

function factsOf({ kind, payload }: AnySigned): Fact[] {
  if (kind === 'card') {
    const prefixes = 'registry' in payload.target ? locationsOf(payload.target) : [];
    return [
      ['Profile', payload.profile],
      ['Address', addressOf(payload.target)],
      ...prefixes.map((prefix): Fact => ['Prefix', prefix]),
    ];
  }
  const made: Fact = ['Made', formatTime(payload.at)];
  if (kind === 'journal') return [made, ['Entries', String(payload.hashes.length)]];
  if (kind === 'challenge')
    return [made, ['Read from', payload.endpoint], ...unpackKeys(payload).map(keysAt)];
  const serial: Fact = ['Serial', String(payload.serial)];
  if (kind === 'delivery') return [serial, made];
  if (kind === 'bundle')
    return [serial, made, ['Expires', formatTime(payload.expiresAt)], ...unpackKeys(payload).map(keysAt)];
  const answers: Fact = [`For ${payload.of}`, checkWords(payload.document).join(' ')];
  if (payload.of === 'delivery') return [serial, made, answers, ['Signing key', payload.signer]];
  return [
    serial,
    made,
    answers,
    ...payload.outcomes.map((outcome): Fact => [outcome.location, describeOutcome(outcome)]),
  ];
}

export function summarise(document: AnySigned): DocumentSummary {
  const { kind, digest, signer, payload } = document;
  const summary = {
    kind,
    digest,
    checkWords: checkWords(digest),
    set: payload.name,
    signer,
    facts: factsOf(document),
  };
  return kind === 'bundle' ? { ...summary, forSite: payload.proofs === undefined } : summary;
}
