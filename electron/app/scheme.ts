/** The app's pages come from its own scheme, which serves the renderer's bundle and nothing else on the disk. */
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { protocol, type ProtocolResponse } from 'electron';
import { ORIGIN } from './channels';

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

/** The QR decoder alone may compile WebAssembly. It runs in a worker that can load and reach nothing. */
const QR_WORKER = { name: 'qr-worker.js', policy: "default-src 'none'; script-src 'wasm-unsafe-eval'" };

const CONTENT_TYPES: Record<string, string> = {
  html: 'text/html',
  js: 'text/javascript',
  css: 'text/css',
};

export function registerScheme(): void {
  protocol.registerSchemesAsPrivileged([{ scheme: 'keyrite', privileges: { standard: true, secure: true } }]);
}

async function answer(url: string): Promise<ProtocolResponse> {
  const [, name, extension = ''] = new RegExp(`^${ORIGIN}/([\\w-]+\\.(\\w+))(#|$)`).exec(url) ?? [];
  const type = Object.hasOwn(CONTENT_TYPES, extension) ? CONTENT_TYPES[extension] : undefined;
  const data = name && type && (await readFile(join(__dirname, 'renderer', name)).catch(() => undefined));
  if (!data) return { statusCode: 404, mimeType: 'text/plain', data: Buffer.from('Not found') };
  return {
    data,
    mimeType: type,
    charset: 'utf-8',
    headers: {
      'content-security-policy': name === QR_WORKER.name ? QR_WORKER.policy : POLICY,
      'x-content-type-options': 'nosniff',
    },
  };
}

/** `protocol.handle`, its successor, first loads Node's fetch classes, which adds a tenth to the app's start. */
export function serveRenderer(): void {
  protocol.registerBufferProtocol('keyrite', ({ url }, respond) => void answer(url).then(respond));
}
