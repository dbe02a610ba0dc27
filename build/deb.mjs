// Makes the deb from electron-builder's unpacked app. electron-builder's own deb target downloads fpm, and
// leaves chrome-sandbox setuid only if root lacks user namespaces, which says nothing about other users.
import {
  chmodSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { output, ROOT, run } from './project.mjs';
import { APP_PACKAGES } from './setup.mjs';

const ARCHITECTURES = { x64: 'amd64', arm64: 'arm64' };
const HOME = 'opt/keyrite';

const lines = (fields, separator) =>
  Object.entries(fields)
    .map(([name, value]) => `${name}${separator}${value}\n`)
    .join('');

function control(app, linux, kibibytes) {
  const fields = {
    Package: app.name,
    // A tilde sorts before the release, so the release upgrades a test build.
    Version: app.version.replace('-', '~').replaceAll('-', '.'),
    Architecture: ARCHITECTURES[process.arch],
    Maintainer: linux.maintainer,
    'Installed-Size': kibibytes,
    Depends: APP_PACKAGES.map((names) => [names].flat().join(' | ')).join(', '),
    Suggests: 'gnome-keyring, age',
    Section: 'utils',
    Priority: 'optional',
    Description: `${app.description}\n The desktop app is ${linux.executableName}, and the command line is keyrite.`,
  };
  return lines(fields, ': ');
}

function desktopEntry(app, { executableName, category, desktop }) {
  const fields = {
    Type: 'Application',
    Name: app.productName,
    Comment: app.description,
    Exec: executableName,
    Icon: executableName,
    Terminal: false,
    Categories: `${category};`,
    StartupWMClass: executableName,
    ...desktop?.entry,
  };
  return `[Desktop Entry]\n${lines(fields, '=')}`;
}

/** `app` is the packaged package.json, and `linux` that section of electron-builder.yml. */
export function buildDeb({ app, linux, unpacked, file, quick }) {
  const stage = mkdtempSync(join(tmpdir(), 'keyrite-deb-'));
  process.on('exit', () => rmSync(stage, { recursive: true, force: true }));
  const at = (path) => {
    mkdirSync(dirname(join(stage, path)), { recursive: true });
    return join(stage, path);
  };
  const launcher = linux.executableName;

  cpSync(unpacked, at(HOME), { recursive: true, filter: (path) => path !== join(unpacked, 'AppRun') });
  for (const command of ['keyrite', launcher])
    symlinkSync(`../../${HOME}/${command}`, at(`usr/bin/${command}`));
  writeFileSync(at(`usr/share/applications/${launcher}.desktop`), desktopEntry(app, linux));
  for (const icon of readdirSync(join(ROOT, linux.icon))) {
    const [size, type] = icon.split('.');
    const theme = `usr/share/icons/hicolor/${type === 'svg' ? 'scalable' : size}`;
    cpSync(join(ROOT, linux.icon, icon), at(`${theme}/apps/${launcher}.${type}`));
  }
  cpSync(join(ROOT, 'LICENSE'), at(`usr/share/doc/${app.name}/copyright`));
  const kibibytes = parseInt(output('du', ['-sk', stage]));
  writeFileSync(at('DEBIAN/control'), control(app, linux, kibibytes));

  run('chmod', ['-R', 'u=rwX,go=rX', stage]);
  chmodSync(at(`${HOME}/chrome-sandbox`), 0o4755);
  run('dpkg-deb', ['--root-owner-group', quick ? '-Zgzip' : '-Zxz', '-z1', '--build', stage, file]);
}
