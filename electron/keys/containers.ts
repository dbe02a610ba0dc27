/** Says what DER or a PEM block holds, and hands it to the reader for that. */
import { createPrivateKey, getCiphers } from 'node:crypto';
import { attempt } from '../../shared/attempt';
import { bundledCertificates, parseCertificate } from './certificate';
import { keyInDer, keyOfCertificate } from './der-keys';
import { decryptPkcs8, unknownCipher } from './encrypted-pkcs8';
import { unsupportedType, unusable } from './found-key';
import { damaged, type Mention, withPassphrase } from './mention';
import { openSshPrivateKey, openSshPublicKey } from './openssh';
import type { PemBlock } from './pem';
import { isPkcs12, openPkcs12 } from './pkcs12';

const JAVA_KEYSTORES = new Map([
  ['feedfeed', 'JKS'],
  ['cececece', 'JCEKS'],
]);

function partsOf(parts: Buffer[], container: string): Mention[] {
  return parts.flatMap((part) => {
    const mentions = readDer(part, undefined);
    if (!mentions) throw damaged(container);
    return mentions;
  });
}

/** Undefined if the bytes are nothing known. */
export function readDer(der: Buffer, passphrase: string | undefined): Mention[] | undefined {
  const java = JAVA_KEYSTORES.get(der.subarray(0, 4).toString('hex'));
  if (java) {
    throw unusable(
      `is a Java keystore (${java}). Convert it with "keytool -importkeystore -srckeystore FILE -srcstoretype ${java} -destkeystore keys.p12 -deststoretype PKCS12", and import keys.p12 with the password that you give it. If the key has a password of its own, add "-srcalias NAME -destkeypass PASSWORD" with that new password.`,
    );
  }
  if (der[0] !== 0x30) return undefined;
  if (isPkcs12(der)) {
    const { keys, certificates } = openPkcs12(der, passphrase);
    return partsOf([...keys, ...certificates], 'PKCS#12 container');
  }
  const plain = decryptPkcs8(der, passphrase);
  if (plain) return partsOf([plain], 'encrypted key');
  const key = keyInDer(der);
  if (key) return [key];
  const certificate = parseCertificate(der);
  if (certificate) return [keyOfCertificate(certificate)];
  const bundled = bundledCertificates(der);
  return bundled && partsOf(bundled, 'PKCS#7 bundle');
}

function decryptTraditional(pem: string, cipher: string, passphrase: string | undefined): Buffer {
  if (!getCiphers().includes(cipher.toLowerCase())) throw unknownCipher(cipher);
  return withPassphrase(passphrase, (spelling) =>
    attempt(() =>
      createPrivateKey({ key: pem, passphrase: spelling }).export({ type: 'pkcs8', format: 'der' }),
    ),
  );
}

/** Empty for a block that holds no key, such as EC PARAMETERS. */
export function readBlock({ label, pem, der, cipher }: PemBlock, passphrase: string | undefined): Mention[] {
  if (label === 'OPENSSH PRIVATE KEY') return [openSshPrivateKey(pem, der, passphrase)];
  if (label === 'SSH2 PUBLIC KEY') return [openSshPublicKey(der)];
  if (label.startsWith('SSH2 '))
    throw unusable(
      'holds a private key in the format of ssh.com. Convert it: "ssh-keygen -i -f FILE > key.pem".',
    );
  if (label.startsWith('PGP '))
    throw unusable('holds PGP data, which Keyrite does not read. Give a PEM, DER or JWK key.');
  if (label === 'DSA PRIVATE KEY') return [{ fault: unsupportedType('dsa').message }];
  if (label.endsWith('CERTIFICATE REQUEST'))
    return [
      {
        fault:
          'holds a certificate request, which is not read. Give the key, or the certificate that was issued.',
      },
    ];
  if (!/(KEY|CERTIFICATE|PKCS ?#?(7|12)|CMS)$/.test(label)) return [];
  // OpenSSL appends its trust settings to a TRUSTED CERTIFICATE, and the readers pass over them.
  const mentions = readDer(cipher ? decryptTraditional(pem, cipher, passphrase) : der, passphrase);
  if (!mentions) throw damaged(`${label} block`);
  return mentions;
}
