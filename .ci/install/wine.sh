#!/usr/bin/env bash
# Installs Wine, which runs the Windows build, and the linker that wine-local needs.
set -euo pipefail

if command -v wine >/dev/null && command -v x86_64-w64-mingw32-ld >/dev/null; then
	exit 0
fi
apt-get update -qq
DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends wine wine64 binutils-mingw-w64-x86-64
