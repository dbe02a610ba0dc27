// Installs every Debian package that the app, its packaging and its tests need. Run as root, it spares running npm as root.
import { ALL_PACKAGES, installSystemPackages } from './setup.mjs';

installSystemPackages(ALL_PACKAGES);
