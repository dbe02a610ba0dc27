/** Imported first by every entry point: Node 18, which the fallback Electron embeds, has no global `crypto`. */
import { webcrypto } from 'node:crypto';

if (!('crypto' in globalThis)) Object.defineProperty(globalThis, 'crypto', { value: webcrypto });
