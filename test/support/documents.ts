import { FlattenedSign } from 'jose';
import { input } from './world';

/** A document with another payload, signed afresh and with none of Keyrite's own checks. */
export async function resigned(document, payload, key) {
  const header = JSON.parse(
    Buffer.from(JSON.parse(document.text).signatures[0].protected, 'base64url').toString(),
  );
  const { payload: encoded, ...signature } = await new FlattenedSign(Buffer.from(JSON.stringify(payload)))
    .setProtectedHeader(header)
    .sign({ ...key });
  return input(JSON.stringify({ payload: encoded, signatures: [signature] }));
}
