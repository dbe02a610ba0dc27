/** The embedded server's certificate: a given one, or one from a test CA made on the spot. */
import { X509Certificate } from 'node:crypto';
import { isIP } from 'node:net';
import { createSecureContext } from 'node:tls';
import type { Extension } from '@peculiar/x509';
import { KeyriteError } from '../../shared/errors';
import { after, DAY, formatTime, type Instant } from '../../shared/time';
import { pkcs8Pem, privateKeyObject } from '../keys/key-pairs';
import { readKeys } from '../keys/read-keys';
import { trustRootsIn } from '../network/http';
import { errnoOf } from '../storage/disk-errors';
import { describeInput, type Input } from '../storage/input';

export interface Credentials {
  cert: string;
  key: string;
  /** The test CA's certificate. */
  testCa?: string;
}

export function givenCredentials(certificate: Input, keyFile: Input, passphrase?: string): Credentials {
  const cert = trustRootsIn(certificate).join('');
  const jwk = readKeys(keyFile, passphrase).keys.find(({ privateJwk }) => privateJwk)?.privateJwk;
  if (jwk) {
    const key = pkcs8Pem(jwk);
    if (new X509Certificate(cert).checkPrivateKey(privateKeyObject(jwk))) {
      try {
        createSecureContext({ cert, key });
        return { cert, key };
      } catch (error) {
        throw new KeyriteError(
          'key-unusable',
          `TLS cannot use ${describeInput(certificate)} (${errnoOf(error)}). Have a new certificate issued.`,
        );
      }
    }
  }
  throw new KeyriteError(
    'key-unusable',
    `${describeInput(keyFile)} does not hold the private key of the first certificate in ${describeInput(certificate)}. Give the server's certificate first, and its own key.`,
  );
}

const P256 = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const TEST_CA_LIFE = 30 * DAY;

/** The CA's key signs one certificate and cannot be exported, so trusting the CA trusts this server and nothing else. */
export async function testCredentials(hostnames: readonly string[], now: Instant): Promise<Credentials> {
  const x509 = await import('@peculiar/x509');
  const { digitalSignature, keyCertSign } = x509.KeyUsageFlags;
  const authority = await crypto.subtle.generateKey(P256, false, ['sign', 'verify']);
  const server = await crypto.subtle.generateKey(P256, true, ['sign', 'verify']);
  const name = `CN=Keyrite test CA of ${formatTime(now)}`;
  const common = {
    issuer: name,
    signingKey: authority.privateKey,
    signingAlgorithm: P256,
    // Clocks in an air gap disagree.
    notBefore: new Date(after(now, -DAY)),
    notAfter: new Date(after(now, TEST_CA_LIFE)),
  };
  const issue = async (subject: string, publicKey: CryptoKey, extensions: Extension[]): Promise<string> => {
    const identifier = await x509.SubjectKeyIdentifierExtension.create(publicKey, false, crypto);
    const params = { ...common, subject, publicKey, extensions: [...extensions, identifier] };
    return `${(await x509.X509CertificateGenerator.create(params, crypto)).toString('pem')}\n`;
  };
  const names = hostnames
    .map((host) => host.replace(/^\[|\]$/g, ''))
    .map((value) => ({ type: isIP(value) ? ('ip' as const) : ('dns' as const), value }));
  return {
    testCa: await issue(name, authority.publicKey, [
      new x509.BasicConstraintsExtension(true, 0, true),
      new x509.KeyUsagesExtension(keyCertSign, true),
    ]),
    cert: await issue('CN=Keyrite test server', server.publicKey, [
      new x509.BasicConstraintsExtension(false, undefined, true),
      new x509.KeyUsagesExtension(digitalSignature, true),
      new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]),
      new x509.SubjectAlternativeNameExtension(names),
      await x509.AuthorityKeyIdentifierExtension.create(authority.publicKey, false, crypto),
    ]),
    key: x509.PemConverter.encode(await crypto.subtle.exportKey('pkcs8', server.privateKey), 'PRIVATE KEY'),
  };
}
