/** Reads OpenSSH's private and public keys with sshpk. */
import sshpk from 'sshpk';
import { attempt } from '../../shared/attempt';
import type { KeyriteError } from '../../shared/errors';
import type { Jwk } from '../../shared/jwk';
import { fromNumbers, unsupportedType, unusable } from './found-key';
import { damaged, type KeyMention, type Mention, mention, withPassphrase } from './mention';

const PUBLIC_LINE = /(?<![\w@.-])((?:sk-)?(?:ssh|ecdsa)-[\w@.-]{3,60})\s+(AAAA[A-Za-z0-9+/]+=*)/g;
const CURVES = new Map<unknown, string>([
  ['nistp256', 'P-256'],
  ['nistp384', 'P-384'],
  ['nistp521', 'P-521'],
]);

function jwkOf(key: sshpk.Key | sshpk.PrivateKey): Jwk {
  const parts = new Map<string, Buffer>(key.parts.map(({ name, data }) => [name, data]));
  const members = (names: Record<string, string>): Record<string, string> =>
    Object.fromEntries(
      Object.entries(names).flatMap(([member, part]) => {
        const data = parts.get(part);
        return data ? [[member, data.toString('base64url')]] : [];
      }),
    );
  if (key.type === 'rsa') return { kty: 'RSA', ...members({ n: 'n', e: 'e', d: 'd', p: 'p', q: 'q' }) };
  if (key.type === 'ed25519') return { kty: 'OKP', crv: 'Ed25519', ...members({ x: 'A', d: 'k' }) };
  const point = parts.get('Q')?.subarray(1);
  if (key.type !== 'ecdsa' || !point) throw unsupportedType(key.type);
  const [x, y] = [point.subarray(0, point.length / 2), point.subarray(point.length / 2)];
  return {
    kty: 'EC',
    crv: CURVES.get(key.curve),
    x: x.toString('base64url'),
    y: y.toString('base64url'),
    ...members({ d: 'd' }),
  };
}

/** SSH spells numbers its own way, so respelling them mends nothing. */
const mentionOf = (key: sshpk.Key | sshpk.PrivateKey): KeyMention => ({
  key: { ...fromNumbers(jwkOf(key)), mended: [] },
});

/** The names of the cipher and the key's type stand in the clear at the start of every SSH key. */
function checkKind(blob: Buffer): string {
  const head = blob.subarray(0, 200).toString('latin1');
  if (/sk-(ssh|ecdsa)-/.test(head))
    throw unusable(
      'holds an SSH key that lives in a FIDO security key, which cannot sign tokens. Make a new key.',
    );
  const other = /ssh-(xmss|mldsa\d+)/.exec(head)?.[0];
  if (other) throw unsupportedType(other);
  return head;
}

const unknownCipher = (): KeyriteError =>
  unusable(
    'is an OpenSSH key under a cipher that Keyrite cannot open. Change that of a copy: "ssh-keygen -p -Z aes256-ctr -f COPY".',
  );

export function openSshPrivateKey(pem: string, blob: Buffer, passphrase: string | undefined): Mention {
  return mention(() => {
    const head = checkKind(blob);
    if (head.includes('bcrypt') && !/aes\d{3}-(ctr|cbc)|3des-cbc/.test(head)) throw unknownCipher();
    const key = withPassphrase(passphrase, (spelling) => {
      // OpenSSH writes no encrypted key under an empty passphrase.
      if (spelling === '' && head.includes('bcrypt')) return undefined;
      try {
        return sshpk.parsePrivateKey(pem, 'openssh', { passphrase: spelling });
      } catch (error) {
        if (error instanceof Error && /Incorrect passphrase/.test(error.message)) return undefined;
        throw damaged('OpenSSH key');
      }
    });
    return mentionOf(key);
  });
}

/** A public key or a certificate, as its base64 decodes. */
export function openSshPublicKey(blob: Buffer): Mention {
  return mention(() => {
    const certificate = /[\w-]+-cert-v01@openssh\.com/.exec(checkKind(blob))?.[0];
    const key = attempt(() =>
      certificate
        ? sshpk.parseCertificate(`${certificate} ${blob.toString('base64')}`, 'openssh').subjectKey
        : sshpk.parseKey(blob, 'rfc4253'),
    );
    if (key) return mentionOf(key);
    if (certificate)
      throw unusable('is an SSH certificate that Keyrite cannot read. Give the .pub file of the key itself.');
    throw damaged('OpenSSH public key');
  });
}

/** The keys in a .pub, authorized_keys or known_hosts file. */
export function openSshLines(text: string): Buffer[] {
  return [...text.matchAll(PUBLIC_LINE)].map(([, , base64 = '']) => Buffer.from(base64, 'base64'));
}
