// npm runs this before it packs Keyrite or installs it from git. It builds dist/, with its licence notices.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { undoLinkToTemporaryClone } from './global-install.mjs';
import { writeNotices } from './notices.mjs';
import { ROOT } from './project.mjs';
import { installNodePackages } from './setup.mjs';

// npm leaves the devDependencies out for `npm pack` in a fresh clone, and for a global install from git.
if (!existsSync(join(ROOT, 'node_modules/esbuild'))) installNodePackages();
const { bundleAndListLibraries } = await import('./libraries.mjs');
writeNotices(await bundleAndListLibraries());
undoLinkToTemporaryClone();
