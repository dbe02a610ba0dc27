#!/bin/sh
# The keyrite command: the app's own runtime, as Node, with no display.
contents=$(dirname "$(readlink -f "$0")")/../..
# Not every Electron applies its NODE_OPTIONS fuse when run as Node.
unset NODE_OPTIONS
ELECTRON_RUN_AS_NODE=1 exec "$contents/MacOS/Keyrite" "$contents/Resources/app.asar/dist/keyrite.js" "$@"
