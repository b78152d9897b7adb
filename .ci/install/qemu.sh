#!/usr/bin/env bash
# Installs the emulator that runs the Arm kernels' tests.
set -euo pipefail

if command -v qemu-aarch64 >/dev/null; then
	exit 0
fi
apt-get update -qq
DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends qemu-user
