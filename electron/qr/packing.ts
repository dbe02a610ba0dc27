/** A document as the compressed bytes that QR codes carry. Base64 is undone first, since it hides what repeats. */
import { deflateSync, inflateSync } from 'node:zlib';
import { type Envelope, findEnvelope, guessContent } from '../../shared/documents/envelope';
import type { DocumentSummary } from '../../shared/documents/summary';
import { KeyriteError } from '../../shared/errors';
import { FORMAT_VERSION, formatJson, refuseNewer } from '../../shared/json';
import { LIMITS, tooLarge } from '../../shared/limits';
import { decodeText, encodeText } from '../../shared/text';
import { inspectDocument } from '../documents/inspect';
import { findSealed } from '../documents/sealed';
import { toArmor } from '../keys/age';
import { errnoOf } from '../storage/disk-errors';
import { describeInput, type Input } from '../storage/input';

export const MAGIC = Buffer.from('KRQ');
const FORM = { signed: 1, sealed: 2 } as const;
const SIGNATURE_BYTES = 64;
const HEADER_START = SIGNATURE_BYTES + 2;

const ARRIVED = 'The document in the QR codes';

export interface Carried {
  /** The file, as Keyrite writes it. */
  input: Input;
  summary: DocumentSummary;
}

export interface Packed {
  bytes: Buffer;
  summary: DocumentSummary;
}

function signedBody({ payload, signatures: [signed] }: Envelope): Buffer {
  const header = Buffer.from(signed.protected, 'base64url');
  return Buffer.concat([
    Buffer.from(signed.signature, 'base64url'),
    Buffer.of(header.length >> 8, header.length & 0xff),
    header,
    Buffer.from(payload, 'base64url'),
  ]);
}

function signedText(body: Buffer): string {
  if (body.length < HEADER_START) throw damagedDocument();
  const headerEnd = HEADER_START + body.readUInt16BE(SIGNATURE_BYTES);
  const part = (from: number, to?: number): string => body.subarray(from, to).toString('base64url');
  const signature = { protected: part(HEADER_START, headerEnd), signature: part(0, SIGNATURE_BYTES) };
  return formatJson({ payload: part(headerEnd), signatures: [signature] } satisfies Envelope);
}

/** An age file for a recipient. One under a passphrase is no delivery, and could be guessed at from a photograph. */
const isSealedToHost = (file: Uint8Array): boolean =>
  /^age-encryption\.org\/v1\n-> (?!scrypt )/.test(decodeText(file.subarray(0, 64)));

function notDrawn(input: Input, content: string): KeyriteError {
  return new KeyriteError(
    'wrong-kind',
    `${describeInput(input)} is ${content}. Only a card, challenge, bundle, receipt or sealed delivery is shown as a QR code, since anyone who sees a code can copy it.`,
  );
}

function formAndBody(input: Input, { kind }: DocumentSummary): [number, Uint8Array] {
  const envelope = findEnvelope(decodeText(input.bytes), describeInput(input));
  if (kind === 'journal') throw notDrawn(input, 'a journal export');
  if (envelope && kind === 'delivery') throw notDrawn(input, 'an opened delivery, with private keys');
  if (envelope) return [FORM.signed, signedBody(envelope)];
  const file = findSealed(input)?.file;
  if (!file || !isSealedToHost(file)) throw notDrawn(input, 'not sealed to a signing host');
  return [FORM.sealed, file];
}

/** Packs the document alone, never the text around it, and returns it only once it has been unpacked again. */
export async function pack(input: Input): Promise<Packed> {
  const found = await inspectDocument(input);
  if (!found) throw notDrawn(input, guessContent(decodeText(input.bytes)));
  const [form, body] = formAndBody(input, found);
  const bytes = Buffer.concat([MAGIC, Buffer.of(FORMAT_VERSION, form), deflateSync(body, { level: 9 })]);
  return { bytes, summary: (await unpack(bytes)).summary };
}

export function damagedDocument(): KeyriteError {
  return new KeyriteError('malformed', `${ARRIVED} is damaged. Show it again, and scan it from the start.`);
}

export function foreignData(): KeyriteError {
  return new KeyriteError(
    'qr-foreign',
    "Those QR codes carry another program's data, not a Keyrite document. Scan the codes that Keyrite shows.",
  );
}

function inflate(compressed: Buffer): Buffer {
  try {
    return inflateSync(compressed, { maxOutputLength: LIMITS.inputBytes });
  } catch (error) {
    throw errnoOf(error) === 'ERR_BUFFER_TOO_LARGE' ? tooLargeUnpacked() : damagedDocument();
  }
}

const tooLargeUnpacked = (): KeyriteError => tooLarge(`${ARRIVED}, once decompressed,`, LIMITS.inputBytes);

/** Rebuilds the file, and checks it as any file is checked. */
export async function unpack(bytes: Buffer): Promise<Carried> {
  if (!bytes.subarray(0, MAGIC.length).equals(MAGIC)) throw foreignData();
  const [version, form] = bytes.subarray(MAGIC.length);
  refuseNewer({ version }, ARRIVED);
  if (version !== FORMAT_VERSION || (form !== FORM.signed && form !== FORM.sealed)) throw damagedDocument();
  const body = inflate(bytes.subarray(MAGIC.length + 2));
  const input = {
    name: 'the QR codes',
    bytes: encodeText(form === FORM.signed ? signedText(body) : toArmor(body)),
  };
  if (input.bytes.length > LIMITS.inputBytes) throw tooLargeUnpacked();
  const summary = await inspectDocument(input);
  if (!summary) throw damagedDocument();
  return { input, summary };
}
