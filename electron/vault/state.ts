/** What `vault.age` holds. */
import * as z from 'zod';
import { digestSchema } from '../../shared/digest';
import { instantSchema } from '../../shared/fields';
import { FORMAT_VERSION } from '../../shared/json';
import { privateJwkSchema } from '../../shared/jwk';
import { keySetSchema } from '../../shared/keyset/model';
import type { Instant } from '../../shared/time';
import { clockSchema } from '../../shared/vault/clock';
import { journalEntrySchema } from '../../shared/vault/journal';

export const quorumSchema = z.object({
  threshold: z.int().min(1),
  /** Each custodian, with the digest of their share. */
  members: z.array(z.object({ name: z.string(), share: digestSchema })),
});
export type Quorum = z.infer<typeof quorumSchema>;

/** The ways in. The files beside `vault.age` are copies of what is here, so damage to one shows and can be mended. */
const waysSchema = z.object({
  passphrase: z.object({ file: z.base64() }).optional(),
  keychain: z.object({ account: z.string() }).optional(),
  custodians: quorumSchema
    .extend({ recipient: z.string(), identityFile: z.base64(), secretFile: z.base64() })
    .optional(),
});
export type Ways = z.infer<typeof waysSchema>;

export const stateSchema = z.object({
  type: z.literal('keyrite-vault'),
  version: z.literal(FORMAT_VERSION),
  privateKeys: z.array(
    z.object({
      set: z.string(),
      role: z.enum(['signing', 'authority']),
      thumbprint: digestSchema,
      jwk: privateJwkSchema,
    }),
  ),
  sets: z.array(keySetSchema),
  ways: waysSchema,
  clock: clockSchema,
  backup: z.object({ at: instantSchema, keys: z.array(digestSchema) }).optional(),
  journal: z.array(journalEntrySchema),
});
export type VaultState = z.infer<typeof stateSchema>;

export function emptyState(ways: Ways, now: Instant): VaultState {
  return {
    type: 'keyrite-vault',
    version: FORMAT_VERSION,
    privateKeys: [],
    sets: [],
    ways,
    clock: { mark: now },
    journal: [],
  };
}
