/** The app's pages come from its own scheme, which serves the renderer's bundle and nothing else on the disk. */
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { protocol } from 'electron';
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
  html: 'text/html; charset=utf-8',
  js: 'text/javascript',
  css: 'text/css',
};

export function registerScheme(): void {
  protocol.registerSchemesAsPrivileged([{ scheme: 'keyrite', privileges: { standard: true, secure: true } }]);
}

export function serveRenderer(): void {
  protocol.handle('keyrite', async ({ url }) => {
    const [, name, extension = ''] = new RegExp(`^${ORIGIN}/([\\w-]+\\.(\\w+))(#|$)`).exec(url) ?? [];
    const type = Object.hasOwn(CONTENT_TYPES, extension) ? CONTENT_TYPES[extension] : undefined;
    const body = name && type && (await readFile(join(__dirname, 'renderer', name)).catch(() => undefined));
    if (!body) return new Response('Not found', { status: 404 });
    return new Response(body, {
      headers: {
        'content-type': type,
        'content-security-policy': name === QR_WORKER.name ? QR_WORKER.policy : POLICY,
        'x-content-type-options': 'nosniff',
      },
    });
  });
}
