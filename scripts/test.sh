#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests. CUDA's run in the emulator, and on a GPU if there is one.
# Usage: scripts/test.sh [--long | --sanitize | --gpu]
#   --long      adds the big cases
#   --sanitize  runs everything under ASan and UBSan, and the emulated CUDA tests under TSan too
#   --gpu       runs only the tests for a real GPU, which fail without one, and then the benchmark
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

# run_ctest FOLDER [CTEST OPTION...]
run_ctest() {
  ctest --test-dir "$1" --parallel "$(nproc)" --output-on-failure --no-tests=error "${@:2}"
}

# A file's tests stay together, since they share their studies.
run_pytest() {
  pytest -q --numprocesses "$(nproc)" --dist loadfile "$@"
}

test_plain() {
  configure_everything
  compile build
  run_ctest build
  EEGSWEEP_PROGRAM=build/eegsweep run_pytest
}

test_sanitized() {
  configure build-sanitize -DEEGSWEEP_TESTS=ON -DEEGSWEEP_SANITIZE=ON -DCMAKE_BUILD_TYPE=Sanitize \
    "-DCMAKE_CXX_FLAGS=-O1 -g1"
  compile build-sanitize
  run_ctest build-sanitize
  # These are thousands of short processes, whose time goes to touching fresh memory.
  ASAN_OPTIONS=${ASAN_OPTIONS:-quarantine_size_mb=8:malloc_context_size=5} EEGSWEEP_PROGRAM=build-sanitize/eegsweep \
    run_pytest tests/cli tests/parts -m "not heavy"

  if ! has_cuda build-sanitize; then
    echo "No CUDA toolkit: there is nothing to run under TSan" >&2
    return
  fi
  # In the plain tree, since only the back end and the emulator need compiling again.
  configure build -DEEGSWEEP_TESTS=ON -DEEGSWEEP_TSAN=ON
  compile build --target cuda_tests_tsan
  run_ctest build --label-regex '^cuda_tests_tsan$'
}

test_gpu() {
  configure build -DEEGSWEEP_TESTS=ON -DEEGSWEEP_CUDA=ON
  compile build --target eegsweep eegsweep_cuda cuda_tests
  export EEGSWEEP_TEST_GPU=1
  build/cuda_tests
  EEGSWEEP_PROGRAM=build/eegsweep pytest -q tests/cli/test_gpu.py
  build/eegsweep bench
}

suite=test_plain
case ${1:-} in
  "") ;;
  --long) export EEGSWEEP_LONG_TESTS=1 ;;
  --sanitize) suite=test_sanitized ;;
  --gpu) suite=test_gpu ;;
  *) echo "usage: $0 [--long | --sanitize | --gpu]" >&2 && exit 2 ;;
esac

scripts/install-packages.sh test
use_python_environment
"$suite"
