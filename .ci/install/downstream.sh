#!/usr/bin/env bash
# Installs the programs that read a run's draws (R, ArviZ, DuckDB), and those that check the R and Python code.
set -euo pipefail

prefix=${BSFA_TOOLS:-$HOME/.cache/bsfa-tools}/downstream
packages=(
	r-base r-posterior r-arrow r-loo r-jsonlite r-processx r-nanoparquet r-generics r-modelsummary r-broom r-haven r-testthat r-lintr
	python=3.12 arviz matplotlib-base pandas polars pyarrow duckdb-cli mypy pandas-stubs ruff pytest hatchling pip
)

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
