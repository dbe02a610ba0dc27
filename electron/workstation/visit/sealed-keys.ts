/** Opening the private keys that hosts' reports carry under one-time passphrases. */
import { digestOf } from '../../../shared/digest';
import type { Payload, Signed } from '../../../shared/documents/payloads';
import { KeyriteError } from '../../../shared/errors';
import { isRecord, tryParseJson } from '../../../shared/json';
import { quote } from '../../../shared/text';
import { storedInput } from '../../documents/signed';
import type { PassphraseCipher } from '../../keys/age';
import type { FoundKey } from '../../keys/found-key';
import { readingsOf } from '../../keys/one-time-passphrase';

export async function keysIn(text: string, name: string): Promise<FoundKey[]> {
  const { readKeys } = await import('../../keys/read-keys');
  return readKeys(storedInput(text, name), undefined).keys;
}

/** Anyone can sign a report, so only what the passphrase seals says who sent the keys. */
function checkSender(text: string, { name, host }: Payload<'report'>): void {
  const sealed = tryParseJson(text, 'The report');
  if (isRecord(sealed) && sealed.set === name && sealed.recipient === host.recipient) return;
  throw new KeyriteError(
    'bad-signature',
    `The keys in the report of ${quote(host.name)} were sealed by another host, or for another set. Someone may be posing as that host. Check the courier, and make a new report.`,
  );
}

/** A try takes a second, so none is made twice while a visit is planned and planned again. */
export class SealedKeys {
  private readonly opened = new Map<string, FoundKey[]>();
  private readonly failed = new Set<string>();
  /** The host whose report each passphrase last opened. */
  private readonly hostOf = new Map<string, string>();

  /**
   * A passphrase that has opened nothing yet comes first, in the order given, then this host's. So it takes about one
   * try a report, whether each report has a passphrase of its own or each host has one for all.
   */
  private likeliestFirst(passphrases: string[], recipient: string): string[] {
    const rank = (passphrase: string): number =>
      !this.hostOf.has(passphrase) ? 0 : this.hostOf.get(passphrase) === recipient ? 1 : 2;
    return [...passphrases].sort((one, other) => rank(one) - rank(other));
  }

  /** Undefined if none of the passphrases opens the report. */
  async open(
    cipher: PassphraseCipher,
    { digest, payload }: Signed<'report'>,
    passphrases: string[],
  ): Promise<FoundKey[] | undefined> {
    const { sealedKeys = '', host } = payload;
    const tries = this.likeliestFirst(passphrases, host.recipient).flatMap((typed) =>
      readingsOf(typed).map((passphrase) => ({ typed, passphrase, id: digestOf([digest, passphrase]) })),
    );
    for (const { typed, passphrase, id } of tries) {
      if (this.opened.has(digest) || this.failed.has(id)) continue;
      const result = await cipher.unwrap(Buffer.from(sealedKeys, 'base64url'), passphrase);
      if ('text' in result) {
        checkSender(result.text, payload);
        this.opened.set(digest, await keysIn(result.text, `report of ${host.name}`));
        this.hostOf.set(typed, host.recipient);
      } else this.failed.add(id);
    }
    return this.opened.get(digest);
  }
}
