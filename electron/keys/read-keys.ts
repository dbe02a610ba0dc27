/** Reads the keys in a file by its content, in the forms that operators have them. */
import { findEnvelope, guessContent } from '../../shared/documents/envelope';
import { hasCode, KeyriteError } from '../../shared/errors';
import { isRecord, tryParseJson } from '../../shared/json';
import type { Jwk } from '../../shared/jwk';
import { checkCount, LIMITS } from '../../shared/limits';
import { decodeText } from '../../shared/text';
import { describeInput, type Input } from '../storage/input';
import { type FoundKey, fromJwk, fromKeyObject } from './found-key';
import { keyInBlock, keyInDer, pemBlocks } from './pem';

export interface KeyFile {
  keys: FoundKey[];
  /** Why each other key in the file cannot be used. */
  skipped: string[];
}

type Reader = () => FoundKey | undefined;

/** JWKs anywhere in a JSON value: alone, in a JWKS or an array, or in a string as a Pelican registry keeps them. */
function jwksIn(value: unknown): Jwk[] {
  if (typeof value === 'string')
    return value.includes('"kty"') ? jwksIn(tryParseJson(value, 'A string in it')) : [];
  if (isRecord(value) && typeof value.kty === 'string') {
    const { kty, kid } = value;
    return [
      { ...value, kty, kid: typeof kid === 'string' || typeof kid === 'number' ? String(kid) : undefined },
    ];
  }
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(jwksIn) : [];
}

function readersFor(bytes: Buffer, passphrase: string | undefined, unwrap: boolean): Reader[] {
  const der = keyInDer(bytes, passphrase);
  if (der) return [() => fromKeyObject(der)];

  const text = decodeText(bytes).trim();
  const blocks = pemBlocks(text).map((block): Reader => () => {
    const key = keyInBlock(block, passphrase);
    return key && fromKeyObject(key);
  });
  if (blocks.length > 0) return blocks;

  if (/["“]kty\\?["”]/.test(text)) {
    // What surrounds the braces may be a code fence or `NAME='…'`; word processors curl the quotes.
    const braces = text
      .slice(text.indexOf('{'), text.lastIndexOf('}') + 1)
      .replace(/[“”]/g, '"')
      .replace(/\u00a0/g, ' ');
    const json =
      tryParseJson(text, 'It') ?? tryParseJson(braces && `[${braces.replace(/\}\s*\{/g, '},{')}]`, 'It');
    if (json === undefined)
      throw new KeyriteError('malformed', 'is incomplete or is not valid JSON. Copy the whole file again.');
    return jwksIn(json).map((jwk) => () => fromJwk(jwk));
  }
  if (!unwrap) return [];
  if (findEnvelope(text, 'cannot be read: it'))
    throw new KeyriteError('wrong-kind', 'is a Keyrite document, not a key file. Give the key itself.');

  // Base64 of any of the above: the whole file, or the values of a Kubernetes Secret.
  const whole = text.replace(/\s+/g, '');
  const runs = /[^\w+/=-]/.test(whole)
    ? text.split(/[^A-Za-z0-9+/]+/).filter((run) => run.length >= 56)
    : [whole];
  return runs
    .slice(0, LIMITS.publishedKeys)
    .flatMap((run) => readersFor(Buffer.from(run, 'base64'), passphrase, false));
}

function collect(readers: Reader[], text: string): KeyFile {
  checkCount(readers.length, LIMITS.publishedKeys, 'keys in one file');
  const keys = new Map<string, FoundKey>();
  const faults: KeyriteError[] = [];
  for (const read of readers) {
    try {
      const key = read();
      // A key beside its own certificate is one key.
      if (key && !keys.get(key.thumbprint)?.privateJwk) keys.set(key.thumbprint, key);
    } catch (error) {
      if (!hasCode(error, 'key-unusable')) throw error;
      faults.push(error);
    }
  }
  if (keys.size > 0) return { keys: [...keys.values()], skipped: faults.map(({ message }) => message) };
  if (faults[0]) throw faults[0];
  const content = guessContent(text, '');
  throw new KeyriteError(
    'wrong-kind',
    `${content ? `is ${content}, and ` : ''}holds no key to read. Give a PEM, DER, JWK or JWKS file, or a certificate.`,
  );
}

export function readKeys(input: Input, passphrase?: string): KeyFile {
  const name = describeInput(input);
  try {
    const text = decodeText(input.bytes);
    if (!text.trim()) throw new KeyriteError('malformed', 'is empty. Copy the key file again.');
    const { keys, skipped } = collect(readersFor(Buffer.from(input.bytes), passphrase, true), text);
    return { keys, skipped: skipped.map((cause) => `${name} also ${cause}`) };
  } catch (error) {
    if (!(error instanceof KeyriteError)) throw error;
    throw new KeyriteError(
      error.code,
      `${name}${error.code === 'limit-exceeded' ? ':' : ''} ${error.message}`,
    );
  }
}
