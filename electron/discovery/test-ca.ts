/** A certificate for the embedded server, from a CA made on the spot. */
import { isIP } from 'node:net';
import * as x509 from '@peculiar/x509';
import { after, DAY, formatTime, type Instant } from '../../shared/time';
import type { Credentials } from './tls';

const P256 = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const TEST_CA_LIFE = 30 * DAY;

/** The CA's key signs one certificate and cannot be exported, so trusting the CA trusts this server and nothing else. */
export async function testCredentials(hostnames: readonly string[], now: Instant): Promise<Credentials> {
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
  const issue = async (
    subject: string,
    publicKey: CryptoKey,
    extensions: x509.Extension[],
  ): Promise<string> => {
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
