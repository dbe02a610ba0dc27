// `npm test`: installs what is missing, then runs lint, types, unit and property tests, and the app under Xvfb.
import { join } from 'node:path';
import { ensureElectron } from './electron-runtime.mjs';
import { ROOT, run, runScript } from './project.mjs';
import { APP_PACKAGES, installNodePackages, installSystemPackages, TEST_PACKAGES } from './setup.mjs';

installNodePackages();
installSystemPackages([...APP_PACKAGES, ...TEST_PACKAGES]);
ensureElectron();

runScript('node_modules/eslint/bin/eslint.js', ['.']);
runScript('node_modules/prettier/bin/prettier.cjs', ['--check', '.']);
runScript('node_modules/typescript/bin/tsc');
runScript('build/bundle.mjs');
runScript('node_modules/vitest/vitest.mjs', ['run']);

const playwright = [process.execPath, join(ROOT, 'node_modules/@playwright/test/cli.js'), 'test'];
if (process.platform === 'linux') run('xvfb-run', ['-a', '-s', '-screen 0 1600x1200x24', ...playwright]);
else run(playwright[0], playwright.slice(1));
