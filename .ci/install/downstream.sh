#!/usr/bin/env bash
# Installs the programs that read a run's draws (R, ArviZ, DuckDB), and mypy and ruff.
set -euo pipefail

prefix=${BSFA_TOOLS:-$HOME/.cache/bsfa-tools}/downstream
packages=(r-base r-posterior r-arrow python=3.12 arviz pandas pyarrow duckdb-cli mypy pandas-stubs ruff)

if [[ -f $prefix/installed && $(<"$prefix/installed") == "${packages[*]}" ]]; then
	exit 0
fi
if ! command -v micromamba >/dev/null; then
	echo "no micromamba, and Debian lacks ArviZ and DuckDB: the downstream recipes, mypy and ruff will be skipped" >&2
	exit 0
fi
rm -rf "$prefix"
micromamba create --yes --quiet --prefix "$prefix" --channel conda-forge "${packages[@]}"
echo "${packages[*]}" >"$prefix/installed"
