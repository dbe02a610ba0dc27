#!/bin/sh
# The AppImage's entry point. It replaces electron-builder's, which has no way to reach the command line
# and turns Chromium's sandbox off, unasked, wherever user namespaces are restricted.
here=$(dirname "$(readlink -f "$0")")
if [ "${1-}" = keyrite ]; then
  shift
  exec "$here/keyrite" "$@"
fi
exec "$here/keyrite-app" "$@"
