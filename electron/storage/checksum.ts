import { createHash } from 'node:crypto';

/** SHA-256 of a whole file, in hex. `digestOfBytes` hashes in JavaScript, which is too slow for a vault or a pouch. */
export const checksumOf = (bytes: Uint8Array): string => createHash('sha256').update(bytes).digest('hex');
