// Builds dist/: the command line, and the app's main process, preload, workers and renderer.
import { cp, rm } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';
import { ROOT } from './project.mjs';

const dist = join(ROOT, 'dist');
const common = {
  absWorkingDir: ROOT,
  bundle: true,
  minifyWhitespace: true,
  minifySyntax: true,
  logLevel: 'warning',
};

/** Leaves the QR libraries in a file that is read when a code is first drawn or scanned, not at every start. */
const qrLibrariesApart = {
  name: 'qr-libraries-apart',
  setup({ onResolve }) {
    onResolve({ filter: /^\.\/libraries$/ }, ({ resolveDir }) =>
      resolveDir.endsWith(join('electron', 'qr')) ? { path: './qr-libraries.js', external: true } : undefined,
    );
  },
};

await rm(dist, { recursive: true, force: true });
await Promise.all([
  // CommonJS for Node 18 and Chromium 114 runs on the fallback Electron as well as the current one.
  build({
    ...common,
    entryPoints: {
      keyrite: 'electron/cli/main.ts',
      main: 'electron/app/main.ts',
      preload: 'electron/app/preload.ts',
      'passphrase-worker': 'electron/app/passphrase-worker.ts',
      'qr-libraries': 'electron/qr/libraries.ts',
    },
    outdir: dist,
    platform: 'node',
    format: 'cjs',
    target: 'node18',
    external: ['electron', 'keytar'],
    supported: { 'dynamic-import': false },
    alias: { '@noble/hashes/scrypt.js': './electron/keys/native-scrypt.ts' },
    plugins: [qrLibrariesApart],
  }),
  build({
    ...common,
    entryPoints: { app: 'renderer/main.tsx' },
    outdir: join(dist, 'renderer'),
    format: 'esm',
    target: 'chrome114',
    splitting: true,
    minifyIdentifiers: true,
    define: { 'process.env.NODE_ENV': '"production"' },
  }),
  // The worker carries its WebAssembly within it, so that it needs leave to fetch nothing.
  build({
    ...common,
    entryPoints: { 'qr-worker': 'renderer/components/qr/worker.ts' },
    outdir: join(dist, 'renderer'),
    format: 'iife',
    target: 'chrome114',
    loader: { '.wasm': 'base64' },
  }),
]);
await cp(join(ROOT, 'renderer/index.html'), join(dist, 'renderer/index.html'));
await cp(
  createRequire(import.meta.url).resolve('zxing-wasm/reader/zxing_reader.wasm'),
  join(dist, 'zxing_reader.wasm'),
);
