#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests.
# Usage: scripts/test.sh [--long | --sanitize]
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

folder=build
options=(-DEEGSWEEP_BENCH=ON)
selection=()
case ${1:-} in
  "") ;;
  --long) export EEGSWEEP_LONG_TESTS=1 ;;
  --sanitize)
    folder=build-sanitize
    options=(-DEEGSWEEP_SANITIZE=ON -DCMAKE_BUILD_TYPE=Sanitize "-DCMAKE_CXX_FLAGS=-O1 -g1")
    selection=(tests/cli -m "not heavy")
    ;;
  *) echo "usage: $0 [--long | --sanitize]" >&2 && exit 2 ;;
esac

scripts/install-packages.sh test
use_python_environment
configure "$folder" -DEEGSWEEP_TESTS=ON "${options[@]}"
compile "$folder"
ctest --test-dir "$folder" --parallel "$(nproc)" --output-on-failure --no-tests=error
EEGSWEEP_PROGRAM=$folder/eegsweep pytest -q "${selection[@]}"
