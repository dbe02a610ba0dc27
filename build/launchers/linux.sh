#!/bin/sh
# The keyrite command: the app's own runtime, as Node, with no display.
here=$(dirname "$(readlink -f "$0")")
if [ -f "$here/TEST-BUILD.txt" ]; then cat "$here/TEST-BUILD.txt" >&2; fi
# Not every Electron applies its NODE_OPTIONS fuse when run as Node.
unset NODE_OPTIONS
ELECTRON_RUN_AS_NODE=1 exec "$here/keyrite-app" "$here/resources/app.asar/dist/keyrite.js" "$@"
