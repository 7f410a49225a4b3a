#!/usr/bin/env bash
# Installs Debian's Chromium, in which the tests drive the playground, unless there is one already.
set -euo pipefail

if [ -n "${EVENTMILL_TEST_CHROMIUM:-}" ] || command -v chromium >/dev/null; then exit 0; fi
apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -y)
[ "$(id -u)" = 0 ] || apt=(sudo "${apt[@]}")
"${apt[@]}" update
"${apt[@]}" install --no-install-recommends chromium fonts-dejavu-core
