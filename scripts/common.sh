# shellcheck shell=bash
# Sourced by the other scripts, which then run from the top of the checkout.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# In CI only, so that a newer compiler never stops a user.
warnings_are_errors() {
  if [[ ${CI:-} ]]; then echo ON; else echo OFF; fi
}

# configure FOLDER [CMAKE OPTION...]
configure() {
  local folder=$1 generator=(-G Ninja)
  shift
  # A folder keeps the generator that it was made with.
  if [[ -f $folder/CMakeCache.txt ]]; then generator=(); fi
  cmake -S . -B "$folder" "${generator[@]}" -DEEGSWEEP_WERROR="$(warnings_are_errors)" "$@"
}

compile() {
  cmake --build "$@" --parallel "$(nproc)"
}

# has_cuda FOLDER: whether that build found a CUDA toolkit.
has_cuda() {
  grep -q /kernels/cuda/ "$1/compile_commands.json"
}

# Puts the peers, the Python checkers and what the Python package needs on PATH.
use_python_environment() {
  local lists=(bench/requirements.txt tests/requirements.txt)
  if ! cat "${lists[@]}" | cmp -s - .venv/requirements.txt; then
    python3 -m venv .venv
    .venv/bin/pip install --quiet --disable-pip-version-check "${lists[@]/#/--requirement=}"
    cat "${lists[@]}" >.venv/requirements.txt
  fi
  PATH=$PWD/.venv/bin:$PATH
}

# Configures build/ with the tests, the benchmarks, and the Python package for that environment.
configure_everything() {
  configure build -DEEGSWEEP_TESTS=ON -DEEGSWEEP_BENCH=ON -DEEGSWEEP_TSAN=OFF -DEEGSWEEP_PYTHON=ON \
    "-DPython_EXECUTABLE=$PWD/.venv/bin/python"
}
