// `npm test`: installs what is missing, then runs lint, types, unit and property tests, the app, and its packages.
import { join } from 'node:path';
import { ensureElectron } from './electron-runtime.mjs';
import { flags, output, ROOT, run, runScript } from './project.mjs';
import { requireSandbox } from './sandbox.mjs';
import {
  ALL_PACKAGES,
  cacheRuntimeDependencies,
  installNodePackages,
  installSystemPackages,
} from './setup.mjs';

const { release, packaged } = flags({
  release: 'refuse the fallback Electron',
  packaged: 'test only the packages, as `npm run package` left them in release/',
});
const linux = process.platform === 'linux';

/** Where root may make one, the packages are tested in a network namespace that has only loopback. */
const WITHOUT_NETWORK =
  linux && output('unshare', ['--net', 'true']) !== undefined
    ? ['unshare', '--net', 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh']
    : [];

function playwright(args, { under = [], env } = {}) {
  const [program, ...rest] = [
    ...(linux
      ? ['timeout', '--foreground', '40m', 'xvfb-run', '-a', '-s', '-screen 0 1600x1200x24 -s 0']
      : []),
    ...under,
    ...[process.execPath, join(ROOT, 'node_modules/@playwright/test/cli.js'), 'test', ...args],
  ];
  run(program, rest, { env: { ...process.env, ...env } });
}

function testSource() {
  runScript('node_modules/eslint/bin/eslint.js', ['.']);
  runScript('node_modules/prettier/bin/prettier.cjs', ['--check', '.']);
  runScript('node_modules/typescript/bin/tsc');
  runScript('build/bundle.mjs');
  // The other tests check Keyrite against Linux programs.
  runScript('node_modules/vitest/vitest.mjs', ['run', ...(linux ? [] : ['test/shared'])]);
  playwright(linux ? [] : ['ceremony.spec.ts']);
}

function testPackages(folder) {
  cacheRuntimeDependencies();
  playwright(['--config', 'test/package'], { under: WITHOUT_NETWORK, env: { KEYRITE_PACKAGES: folder } });
}

installNodePackages();
installSystemPackages(ALL_PACKAGES);
requireSandbox(ensureElectron({ release }));

if (packaged) {
  testPackages('release');
} else {
  testSource();
  runScript('build/package.mjs', ['--quick']);
  testPackages('release/quick');
}
