#!/usr/bin/env bash
# Measures eegsweep and its peers side by side, and prints the ratios. Run it on an idle machine.
# Usage: scripts/bench.sh [--help | options of bench/compare_speed.py]
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

scripts/install-packages.sh test
use_python_environment
configure build -DEEGSWEEP_BENCH=ON
compile build --target eegsweep rbf_against_libsvm
python bench/compare_speed.py "$@"
