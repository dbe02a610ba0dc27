// Builds dist/: the command line, and the app's main process, preload, worker and renderer.
import { cp, rm } from 'node:fs/promises';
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
    },
    outdir: dist,
    platform: 'node',
    format: 'cjs',
    target: 'node18',
    external: ['electron', 'keytar'],
    supported: { 'dynamic-import': false },
    alias: { '@noble/hashes/scrypt.js': './electron/keys/native-scrypt.ts' },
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
]);
await cp(join(ROOT, 'renderer/index.html'), join(dist, 'renderer/index.html'));
