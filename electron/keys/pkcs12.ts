/** Opens a PKCS#12 file (.p12, .pfx) with node-forge, which has the old ciphers that Windows and Java 8 still write. */
import forge from 'node-forge';
import { attempt } from '../../shared/attempt';
import { unusable } from './found-key';
import { damaged, withPassphrase } from './mention';

const { asn1, pki } = forge;
type Asn1 = forge.asn1.Asn1;

export interface Keystore {
  /** Each as plain PKCS#8. */
  keys: Buffer[];
  /** Each key's alias, in the same order. */
  aliases: (string | undefined)[];
  certificates: Buffer[];
}

const DATA_OID = Buffer.from('06092a864886f70d010701', 'hex');
const VERSION_3 = Buffer.from('020103', 'hex');

export function isPkcs12(der: Buffer): boolean {
  return der.subarray(0, 9).includes(VERSION_3) && der.subarray(0, 28).includes(DATA_OID);
}

const derOf = (value: Asn1): Buffer => Buffer.from(asn1.toDer(value).getBytes(), 'binary');
const fieldsOf = (value: Asn1): Asn1[] => (Array.isArray(value.value) ? value.value : []);

/** forge would write the signature's algorithm in its own way, and so change the certificate's thumbprint. */
function certificateDer({ tbsCertificate, signature }: forge.pki.Certificate): Buffer {
  const algorithm = fieldsOf(tbsCertificate)
    .filter(({ type }) => type === asn1.Type.SEQUENCE)
    .slice(0, 1);
  const bits = asn1.create(asn1.Class.UNIVERSAL, asn1.Type.BITSTRING, false, `\0${String(signature)}`);
  return derOf(
    asn1.create(asn1.Class.UNIVERSAL, asn1.Type.SEQUENCE, true, [tbsCertificate, ...algorithm, bits]),
  );
}

/** forge takes RSA keys and certificates apart, and leaves every other kind as ASN.1. */
function contentsOf({ safeContents }: forge.pkcs12.Pkcs12Pfx): Keystore {
  const bags = safeContents.flatMap(({ safeBags }) => safeBags);
  const isCertificate = ({ type }: forge.pkcs12.Bag): boolean => type === pki.oids.certBag;
  const keys = bags.filter((bag) => !isCertificate(bag));
  return {
    aliases: keys.map(({ attributes }) => (attributes as { friendlyName?: string[] }).friendlyName?.[0]),
    keys: keys.map((bag) => derOf(bag.key ? pki.wrapRsaPrivateKey(pki.privateKeyToAsn1(bag.key)) : bag.asn1)),
    certificates: bags
      .filter(isCertificate)
      .map((bag) => (bag.cert ? certificateDer(bag.cert) : derOf(bag.asn1))),
  };
}

const UNPACK =
  'Unpack it with "openssl pkcs12 -legacy -in FILE -out keys.pem", which asks for a passphrase for the copy, and import that.';

function open(der: Buffer, password: string): Keystore | undefined {
  const parse = (): Asn1 =>
    asn1.fromDer(der.toString('binary'), { parseAllBytes: false } as unknown as boolean);
  const whole = attempt(parse);
  if (!whole) throw damaged('PKCS#12 container');
  const hasMac = fieldsOf(whole).length > 2;
  try {
    return contentsOf(forge.pkcs12.pkcs12FromAsn1(whole, false, password));
  } catch (error) {
    const message = error instanceof Error ? error.message : '';
    if (/MAC could not be verified/.test(message)) return undefined;
    if (/unsupported|not supported|maximum/i.test(message))
      throw unusable(
        `is a PKCS#12 file with a cipher, a checksum or an entry that Keyrite does not read. ${UNPACK}`,
      );
  }
  // The MAC wants the password as UTF-16 and AES wants it as UTF-8, but forge takes one string for both.
  // The MAC has passed by now, so the contents are opened apart from it.
  const contents = attempt(() => {
    const bare = parse();
    fieldsOf(bare).splice(2);
    return contentsOf(forge.pkcs12.pkcs12FromAsn1(bare, false, forge.util.encodeUtf8(password)));
  });
  if (contents || !hasMac) return contents;
  throw unusable(
    `is a PKCS#12 file that takes this passphrase, but whose contents do not open with it. ${UNPACK}`,
  );
}

export function openPkcs12(der: Buffer, passphrase: string | undefined): Keystore {
  return withPassphrase(passphrase, (spelling) => open(der, spelling));
}
