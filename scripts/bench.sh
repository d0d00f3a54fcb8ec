#!/usr/bin/env bash
# Measures eegsweep and its peers side by side, and prints the ratios. Run it on an idle machine.
# Usage: scripts/bench.sh [--help | options of bench/compare_speed.py]
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

# The cases of a peer that does not install say so, and the rest go on.
install_large_peers() {
  pip install --quiet --disable-pip-version-check --requirement bench/optional-requirements.txt || true
  # Debian 12's ranger is too old to have a least leaf size.
  if [[ ! -x build/ranger/bin/Rscript ]] && command -v micromamba >/dev/null; then
    micromamba create --quiet --yes --prefix "$PWD/build/ranger" --channel conda-forge r-ranger=0.18.0 || true
  fi
}

scripts/install-packages.sh test
use_python_environment
configure build -DEEGSWEEP_BENCH=ON
compile build --target eegsweep timed_grid timed_kernel
if [[ ! " $* " =~ \ (--quick|--help|-h)\  ]]; then install_large_peers; fi
python bench/compare_speed.py "$@"
