#!/usr/bin/env bash
# Installs the browser that opens the HTML report.
set -euo pipefail

if command -v chromium >/dev/null; then
	exit 0
fi
apt-get update -qq
DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends chromium fonts-liberation
