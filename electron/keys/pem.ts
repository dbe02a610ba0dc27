/** Finds PEM blocks in whatever surrounds them. */
import { X509Certificate } from 'node:crypto';
import { attempt } from '../../shared/attempt';
import { KeyriteError } from '../../shared/errors';

export interface PemBlock {
  label: string;
  /** Laid out as OpenSSL expects. */
  pem: string;
  der: Buffer;
  /** The cipher of a key in OpenSSL's traditional encrypted form. */
  cipher: string | undefined;
}

const BOUNDARY = /-{4,5} ?(BEGIN|END) ([A-Z0-9 #]{1,40}?) ?-{4,5}/g;
const LEGACY_HEADERS = /Proc-Type: ?4,ENCRYPTED[\s>#]*DEK-Info: ?([\w-]+,[0-9A-F]{16,32})/i;
/** RFC 4716's, which a backslash continues on the next line. */
const SSH2_HEADERS = /^[^:\r\n]{1,80}:(.*\\\r?\n)*.*$/gm;

function layOut(label: string, body: string): PemBlock {
  const cipher = LEGACY_HEADERS.exec(body)?.[1];
  const headers = cipher ? ['Proc-Type: 4,ENCRYPTED', `DEK-Info: ${cipher}`, ''] : [];
  const base64 = body
    .replace(label.startsWith('SSH2') ? SSH2_HEADERS : LEGACY_HEADERS, '')
    .replace(/[^A-Za-z0-9+/=]/g, '');
  const lines = [
    `-----BEGIN ${label}-----`,
    ...headers,
    ...(base64.match(/.{1,64}/g) ?? []),
    `-----END ${label}-----`,
  ];
  return {
    label,
    pem: `${lines.join('\n')}\n`,
    der: Buffer.from(base64, 'base64'),
    cipher: cipher?.split(',')[0],
  };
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

/** The certificates in a PEM or DER file, as PEM. */
export function certificatesIn(bytes: Uint8Array, text: string): string[] {
  const sources = attempt(() => pemBlocks(text).filter(({ label }) => label.endsWith('CERTIFICATE'))) ?? [];
  const candidates = sources.length > 0 ? sources.map(({ pem }) => pem) : [Buffer.from(bytes)];
  return candidates.flatMap((source) => attempt(() => new X509Certificate(source).toString()) ?? []);
}
