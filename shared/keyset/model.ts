/** A key set as the vault stores it. Everything here is public: private halves are kept apart. */
import * as z from 'zod';
import { digestSchema } from '../digest';
import { durationSchema, instantSchema, serialSchema } from '../fields';
import { ALGORITHMS, publicJwkSchema } from '../jwk';
import { PROFILE_NAMES } from '../profiles/profile';
import { targetSchema, urlSchema } from '../profiles/target';

export const KEY_STATES = ['new', 'published', 'active', 'retiring', 'retired', 'revoked'] as const;
export type KeyState = (typeof KEY_STATES)[number];

export const policySchema = z.object({
  lead: durationSchema,
  tokenLife: durationSchema,
  skew: durationSchema,
  keyLife: durationSchema,
});

const keySchema = z.object({
  kid: z.string(),
  thumbprint: digestSchema,
  alg: z.enum(ALGORITHMS),
  /** As published: with kid, alg and use. */
  jwk: publicJwkSchema,
  label: z.string(),
  state: z.enum(KEY_STATES),
  origin: z.enum(['generated', 'imported']),
  privateHalf: z.enum(['held', 'absent', 'destroyed']),
  offlineOnly: z.boolean(),
  createdAt: instantSchema,
  /** The kid is Keyrite's guess for an imported key, and gives way to the one first seen live. */
  kidGuessed: z.boolean(),
  /** No verifier can have cached a set of this issuer's keys that lacks this one. */
  first: z.boolean(),
  /** The unbroken run of being seen live everywhere: its start, the courier's time then, and the longest lead since. */
  live: z.object({ since: instantSchema, readAt: instantSchema, lead: durationSchema }).optional(),
  firstLiveAt: instantSchema.optional(),
  /** Seen missing after it became active, so hosts that do not yet sign with it wait again. */
  interrupted: z.boolean().optional(),
  /** The longest token life plus skew of any earlier policy under which it could sign. */
  overlap: durationSchema,
  activatedAt: instantSchema.optional(),
  /** When another key took over, and the set's serial then: only later deliveries stop this key from signing. */
  superseded: z.object({ at: instantSchema, serial: serialSchema }).optional(),
  /** When the vault was restored with this key waiting: a lost, newer vault may have made it a signer. */
  maySignUntil: instantSchema.optional(),
  /** The operator's statement of when it last could sign. */
  statedStop: instantSchema.optional(),
  /** When the last test token that it signed expires. */
  mintedUntil: instantSchema.optional(),
  /** When it was retired or revoked. */
  endedAt: instantSchema.optional(),
});
export type Key = z.infer<typeof keySchema>;

export const LOCATION_STATUSES = ['live', 'unapproved', 'absent'] as const;

/** What a courier read at one location. */
export const sightingSchema = z.object({
  location: z.string(),
  /** `unapproved`: registered, but not served until an administrator approves. */
  status: z.enum(LOCATION_STATUSES),
  keys: z.array(publicJwkSchema),
  /** Thumbprints of keys that the registry holds but its public JWKS did not serve. */
  unserved: z.array(digestSchema).optional(),
  maxAge: durationSchema.optional(),
});
export type Sighting = z.infer<typeof sightingSchema>;

const locationSchema = sightingSchema.extend({
  readAt: instantSchema,
  /** The keys at the last receipt, or at first sight. Any difference from `keys` is drift. */
  expected: z.array(publicJwkSchema),
});
export type Location = z.infer<typeof locationSchema>;

const deliveryRecordSchema = z.object({
  serial: serialSchema,
  digest: digestSchema,
  at: instantSchema,
  signer: digestSchema,
  keys: z.array(digestSchema),
  /** Thumbprints of the foreign keys that it tells the host to drop. */
  dropped: z.array(digestSchema).optional(),
  /** Thumbprint of the key, sealed inside the delivery, that signs its receipt. */
  receiptKey: digestSchema,
  installed: z.object({ at: instantSchema, replacedSigner: digestSchema.nullable() }).optional(),
});
export type DeliveryRecord = z.infer<typeof deliveryRecordSchema>;

const hostSchema = z.object({
  recipient: z.string(),
  name: z.string(),
  deliveries: z.array(deliveryRecordSchema),
  removedAt: instantSchema.optional(),
});
export type Host = z.infer<typeof hostSchema>;

const bundleRecordSchema = z.object({
  serial: serialSchema,
  digest: digestSchema,
  at: instantSchema,
  expiresAt: instantSchema,
  /** Per location, the digest of the entries that it publishes. */
  locations: z.array(z.object({ location: z.string(), entries: digestSchema })),
  confirmedAt: instantSchema.optional(),
});
export type BundleRecord = z.infer<typeof bundleRecordSchema>;

export const keySetSchema = z.object({
  name: z.string(),
  profile: z.enum(PROFILE_NAMES),
  target: targetSchema,
  /** What the target led the courier to: the registry of a federation, or an issuer's JWKS URL. */
  endpoint: urlSchema.optional(),
  policy: policySchema,
  createdAt: instantSchema,
  /** Counts bundles and deliveries together. */
  serial: serialSchema,
  authority: publicJwkSchema,
  keys: z.array(keySchema),
  locations: z.array(locationSchema),
  everLive: z.boolean(),
  /** Entry ids of foreign keys that the operator dropped. They stay dropped, since a host may publish one again. */
  dropped: z.array(z.string()),
  couriers: z.array(z.object({ fingerprint: digestSchema, pinnedAt: instantSchema })),
  hosts: z.array(hostSchema),
  bundles: z.array(bundleRecordSchema),
  /** The documents of the ceremony under way, so that it resumes after a lock or restart. */
  ceremony: z.object({ challenge: z.string(), bundle: z.string().optional() }).optional(),
  /** Set by a restore, until a new challenge has shown whether this copy is behind. */
  restoredAt: instantSchema.optional(),
  /** A courier has applied a bundle that this vault does not know: it is an older copy. */
  behind: z.object({ serial: serialSchema, bundle: digestSchema }).optional(),
  /** Digests of such bundles that the operator has acknowledged. */
  caughtUp: z.array(digestSchema),
});
export type KeySet = z.infer<typeof keySetSchema>;
