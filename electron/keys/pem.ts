/** Finds PEM blocks and DER in whatever surrounds them. OpenSSL does the parsing. */
import { createPrivateKey, createPublicKey, type KeyObject, X509Certificate } from 'node:crypto';
import { KeyriteError } from '../../shared/errors';
import { unusable } from './found-key';

export interface PemBlock {
  label: string;
  /** Laid out as OpenSSL expects. */
  pem: string;
}

const BOUNDARY = /-{4,5} ?(BEGIN|END) ([A-Z0-9 ]{1,40}?) ?-{4,5}/g;
const LEGACY_HEADERS = /Proc-Type: ?4,ENCRYPTED[\s>#]*DEK-Info: ?([\w-]+,[0-9A-F]{16,32})/i;
const PKCS7_CONTENT_TYPE = Buffer.from('06092a864886f70d0107', 'hex');
const PKCS5_SCHEME = Buffer.from('2a864886f70d01', 'hex');

function layOut(label: string, body: string): PemBlock {
  const cipher = LEGACY_HEADERS.exec(body)?.[1];
  const headers = cipher ? ['Proc-Type: 4,ENCRYPTED', `DEK-Info: ${cipher}`, ''] : [];
  const base64 = body.replace(LEGACY_HEADERS, '').replace(/[^A-Za-z0-9+/=]/g, '');
  const lines = [
    `-----BEGIN ${label}-----`,
    ...headers,
    ...(base64.match(/.{1,64}/g) ?? []),
    `-----END ${label}-----`,
  ];
  return { label, pem: `${lines.join('\n')}\n` };
}

/** Every block in the text, whether indented, quoted, on one line, or escaped for JSON or an environment file. */
export function pemBlocks(source: string): PemBlock[] {
  const text = source
    .replace(/\\{1,4}[nrt]/g, '\n')
    .replace(/\\u00(2b|2f|3d)/gi, (_, hex: string) => Buffer.from(hex, 'hex').toString());
  const boundaries = [...text.matchAll(BOUNDARY)];
  const blocks: PemBlock[] = [];
  for (let index = 0; index < boundaries.length; index += 2) {
    const [begin, end] = [boundaries[index], boundaries[index + 1]];
    if (begin?.[1] !== 'BEGIN' || end?.[1] !== 'END' || begin[2] !== end[2]) {
      throw new KeyriteError(
        'malformed',
        'is incomplete: a PEM block lacks its BEGIN or END line. Copy the whole file again.',
      );
    }
    blocks.push(layOut(begin[2] ?? '', text.slice(begin.index + begin[0].length, end.index)));
  }
  return blocks;
}

function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function decrypt(read: (passphrase: string) => KeyObject, passphrase: string | undefined): KeyObject {
  if (passphrase === undefined)
    throw new KeyriteError('key-encrypted', "is encrypted. Give the key's passphrase.");
  // OpenSSL used the passphrase's bytes as they were typed, in either normal form.
  for (const spelling of new Set([passphrase, passphrase.normalize('NFC'), passphrase.normalize('NFD')])) {
    const key = attempt(() => read(spelling));
    if (key) return key;
  }
  throw new KeyriteError(
    'key-encrypted',
    'did not open with that passphrase. Check the passphrase and try again.',
  );
}

/** Undefined for a block that holds no key, such as EC PARAMETERS. */
export function keyInBlock({ label, pem }: PemBlock, passphrase: string | undefined): KeyObject | undefined {
  if (/^(OPENSSH|SSH2|PGP) /.test(label)) {
    throw unusable(
      'holds an SSH or PGP key. Convert a copy to PKCS#8, as with "ssh-keygen -p -m PKCS8 -f COPY".',
    );
  }
  if (!/(KEY|CERTIFICATE)$/.test(label)) return undefined;
  if (/ENCRYPTED/.test(label) || pem.includes('DEK-Info:')) {
    return decrypt((spelling) => createPrivateKey({ key: pem, passphrase: spelling }), passphrase);
  }
  const key =
    attempt(() => (label.endsWith('PRIVATE KEY') ? createPrivateKey(pem) : createPublicKey(pem))) ??
    keyInDer(Buffer.from(pem.replace(BOUNDARY, ''), 'base64'), passphrase);
  if (!key)
    throw new KeyriteError(
      'malformed',
      `is incomplete or damaged: its ${label} block does not parse. Copy the file again.`,
    );
  return key;
}

export function keyInDer(der: Buffer, passphrase: string | undefined): KeyObject | undefined {
  if (der[0] !== 0x30) return undefined;
  const readers = [
    ...(['pkcs8', 'sec1', 'pkcs1'] as const).map(
      (type) => () => createPrivateKey({ key: der, format: 'der', type }),
    ),
    ...(['spki', 'pkcs1'] as const).map((type) => () => createPublicKey({ key: der, format: 'der', type })),
    () => new X509Certificate(der).publicKey,
  ];
  const head = der.subarray(0, 24);
  if (head.includes(PKCS7_CONTENT_TYPE)) {
    throw unusable(
      'is a PKCS#12 or PKCS#7 container. Unpack it first: "openssl pkcs12 -in FILE -nocerts -out key.pem".',
    );
  }
  for (const read of readers) {
    const key = attempt(read);
    if (key) return key;
  }
  const scheme = head.indexOf(PKCS5_SCHEME);
  if (scheme < 0 || ![0x05, 0x0c].includes(der[scheme + PKCS5_SCHEME.length] ?? 0)) return undefined;
  return decrypt(
    (spelling) => createPrivateKey({ key: der, format: 'der', type: 'pkcs8', passphrase: spelling }),
    passphrase,
  );
}

/** The certificates in a PEM or DER file, as PEM. */
export function certificatesIn(bytes: Uint8Array, text: string): string[] {
  const sources = attempt(() => pemBlocks(text).filter(({ label }) => label.endsWith('CERTIFICATE'))) ?? [];
  const candidates = sources.length > 0 ? sources.map(({ pem }) => pem) : [Buffer.from(bytes)];
  return candidates.flatMap((source) => attempt(() => new X509Certificate(source).toString()) ?? []);
}
