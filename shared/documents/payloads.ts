/** What each signed document says. No payload has `iss`, `sub` or `exp`, so none can pass for a token. */
import * as z from 'zod';
import { digestSchema } from '../digest';
import { instantSchema, serialSchema } from '../fields';
import { FORMAT_VERSION } from '../json';
import { privateJwkSchema, publicJwkSchema } from '../jwk';
import { policySchema, sightingSchema } from '../keyset/model';
import { LIMITS } from '../limits';
import { PROFILE_NAMES } from '../profiles/profile';
import { targetSchema, urlSchema } from '../profiles/target';
import { journalHeadSchema } from '../vault/journal';

/** A location's keys, as positions in the document's one list of keys. */
const positions = z.array(serialSchema).max(LIMITS.publishedKeys);
const keyTable = z.array(publicJwkSchema);
const perLocation = <T extends z.ZodType>(item: T): z.ZodArray<T> => z.array(item).max(LIMITS.prefixes);

const common = { version: z.literal(FORMAT_VERSION), name: z.string() };

const card = z.object({
  type: z.literal('keyrite-card'),
  ...common,
  profile: z.enum(PROFILE_NAMES),
  target: targetSchema,
  policy: policySchema,
});

const challengeSightingSchema = sightingSchema.extend({
  /** The registry's exchange for this prefix. `proofPayload` checks them before anything is signed. */
  nonces: z.object({ client: z.string(), server: z.string() }).optional(),
  /** For a prefix that is not registered: thumbprints of its registered ancestors' keys. */
  ancestorKeys: z.array(digestSchema).optional(),
});
export type ChallengeSighting = z.infer<typeof challengeSightingSchema>;

const challenge = z.object({
  type: z.literal('keyrite-challenge'),
  ...common,
  authority: digestSchema,
  at: instantSchema,
  nonce: z.string(),
  recipient: z.string(),
  endpoint: urlSchema,
  lastApplied: z.object({ serial: serialSchema, bundle: digestSchema }).optional(),
  keys: keyTable,
  locations: perLocation(challengeSightingSchema.extend({ keys: positions })),
});

const bundle = z.object({
  type: z.literal('keyrite-bundle'),
  ...common,
  serial: serialSchema,
  at: instantSchema,
  expiresAt: instantSchema,
  challenge: digestSchema,
  replaces: digestSchema,
  journal: journalHeadSchema,
  keys: keyTable,
  locations: perLocation(z.object({ location: z.string(), keys: positions })),
  /** An age file, as base64url, that holds `proofsSchema`. */
  proofs: z.base64url().optional(),
});

/** One per location, in the bundle's order: the thumbprint of the key, and its DER signature as base64url. */
export const proofsSchema = z.array(z.tuple([digestSchema, z.base64url()]));
export type Proofs = z.infer<typeof proofsSchema>;

const outcomeSchema = z.object({
  location: z.string(),
  outcome: z.enum(['registered', 'updated', 'unchanged', 'awaiting-approval', 'failed']),
  message: z.string().optional(),
});
export type Outcome = z.infer<typeof outcomeSchema>;

const receiptCommon = {
  type: z.literal('keyrite-receipt'),
  ...common,
  authority: digestSchema,
  document: digestSchema,
  serial: serialSchema,
  at: instantSchema,
};

const receipt = z.discriminatedUnion('of', [
  z.object({
    ...receiptCommon,
    of: z.literal('bundle'),
    outcomes: perLocation(outcomeSchema),
    keys: keyTable,
    locations: perLocation(sightingSchema.extend({ keys: positions })),
  }),
  z.object({
    ...receiptCommon,
    of: z.literal('delivery'),
    signer: digestSchema,
    replacedSigner: digestSchema.nullable(),
    installed: z.array(digestSchema),
  }),
]);

const delivery = z.object({
  type: z.literal('keyrite-delivery'),
  ...common,
  profile: z.enum(PROFILE_NAMES),
  serial: serialSchema,
  at: instantSchema,
  recipient: z.string(),
  issuer: z.string(),
  /** In order, the signer first. */
  keys: z.tuple([privateJwkSchema], privateJwkSchema),
  signerIsLive: z.boolean(),
  /** The signer needed no wait, on the grounds that the issuer had no key before it. */
  firstKey: z.boolean().optional(),
  /** Published keys whose private half the vault lacks, for hosts that verify. */
  verifyOnly: keyTable,
  /** Thumbprints of retired and revoked keys. */
  withdrawn: z.array(digestSchema),
  receiptKey: privateJwkSchema,
});

const journal = z.object({
  type: z.literal('keyrite-journal'),
  ...common,
  at: instantSchema,
  hashes: z.array(digestSchema),
});

export const PAYLOAD_SCHEMAS = { card, challenge, bundle, receipt, delivery, journal };

export type Kind = keyof typeof PAYLOAD_SCHEMAS;
export type Payload<K extends Kind> = z.infer<(typeof PAYLOAD_SCHEMAS)[K]>;

/** A document whose signature has been checked against the key in its own header. Trust comes from `signer`. */
export interface Signed<K extends Kind> {
  kind: K;
  payload: Payload<K>;
  digest: string;
  /** Thumbprint of the signing key. */
  signer: string;
  text: string;
}

export type AnySigned<K extends Kind = Kind> = { [Each in K]: Signed<Each> }[K];

/** A document on its way to another machine. It holds no secret in the clear. */
export interface Outgoing {
  kind: Kind;
  fileName: string;
  text: string;
  checkWords: string[];
}
