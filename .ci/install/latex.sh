#!/usr/bin/env bash
# Installs pdflatex with booktabs, and the tools that read a PDF back.
set -euo pipefail

if command -v pdftotext >/dev/null && command -v pdflatex >/dev/null && kpsewhich booktabs.sty >/dev/null; then
	exit 0
fi
apt-get update -qq
DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends texlive-latex-recommended poppler-utils
