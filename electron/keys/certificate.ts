/** What an X.509 certificate says about its key. */
import { createHash, X509Certificate } from 'node:crypto';
import { BitString } from 'asn1js';
import * as pki from 'pkijs';
import { attempt } from '../../shared/attempt';

export interface Certificate {
  x509: X509Certificate;
  /** Its key, as SPKI. */
  spki: Buffer;
  /** Its basic constraints call it a CA, as "openssl req -x509" does of every certificate. */
  ca: boolean;
  /** What its key usage confines the key to, if that rules out signing tokens. */
  onlyFor: 'certificates' | 'encryption' | undefined;
}

/** An alias and no interface, so that it passes for the members of an entry. */
export type CertificateMembers = { x5c: string[]; x5t: string; 'x5t#S256': string };

/** The first byte of a key usage (RFC 5280, section 4.2.1.3). */
const SIGNS_DATA = 0b1100_0000;
const SIGNS_CERTIFICATES = 0b0000_0110;

export function parseCertificate(der: Uint8Array): Certificate | undefined {
  return attempt(() => {
    const x509 = new X509Certificate(der);
    const { extensions = [], subjectPublicKeyInfo } = pki.Certificate.fromBER(new Uint8Array(x509.raw));
    const valueOf = (id: string): unknown => extensions.find(({ extnID }) => extnID === id)?.parsedValue;
    const [usage, constraints] = [valueOf(pki.id_KeyUsage), valueOf(pki.id_BasicConstraints)];
    const bits = usage instanceof BitString ? (usage.valueBlock.valueHexView[0] ?? 0) : SIGNS_DATA;
    return {
      x509,
      spki: Buffer.from(subjectPublicKeyInfo.toSchema().toBER()),
      ca: constraints instanceof pki.BasicConstraints && constraints.cA,
      onlyFor: bits & SIGNS_DATA ? undefined : bits & SIGNS_CERTIFICATES ? 'certificates' : 'encryption',
    };
  });
}

/** Goes by the signature, since two CAs may share a name. */
export function issued(authority: Certificate, { x509 }: Certificate): boolean {
  return (
    x509.issuer === authority.x509.subject && attempt(() => x509.verify(authority.x509.publicKey)) === true
  );
}

/** Node gives no subject at all for an empty one. */
export const subjectOf = ({ x509 }: Certificate): string => (x509.subject || '').replaceAll('\n', ', ');

export function membersOf(leaf: Buffer, issuers: readonly Buffer[] = []): CertificateMembers {
  const hash = (name: string): string => createHash(name).update(leaf).digest('base64url');
  return {
    x5c: [leaf, ...issuers].map((der) => der.toString('base64')),
    x5t: hash('sha1'),
    'x5t#S256': hash('sha256'),
  };
}

/** The first certificate of an entry's `x5c`. */
export function leafOf(x5c: unknown): Certificate | undefined {
  const [first] = Array.isArray(x5c) ? (x5c as unknown[]) : [];
  return typeof first === 'string' ? parseCertificate(Buffer.from(first, 'base64')) : undefined;
}

/** The certificates of a PKCS#7 bundle (.p7b), in which many CAs send a chain. */
export function bundledCertificates(der: Uint8Array): Buffer[] | undefined {
  return attempt(() => {
    const content: unknown = pki.ContentInfo.fromBER(new Uint8Array(der)).content;
    const { certificates = [] } = new pki.SignedData({ schema: content });
    return certificates.flatMap((each) =>
      each instanceof pki.Certificate ? Buffer.from(each.toSchema().toBER()) : [],
    );
  });
}
