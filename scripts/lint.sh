#!/usr/bin/env bash
# Runs every linter over all code, tests too.
# Formatting is kept clean for clang-format 14, as in Debian 12. clang-tidy comes from PyPI: unlike Debian 12's, it skips
# system headers, which halves its time.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

scripts/install-packages.sh test lint
use_python_environment
configure_everything

files() { git ls-files -z --cached --others --exclude-standard "$@"; }

files '*.sh' .ci/run tests/docs/bin | xargs -0 shellcheck -x
ruff format --check
ruff check
mypy
files '*.cpp' '*.hpp' '*.cu' '*.cuh' | xargs -0 clang-format --dry-run --Werror
# CUDA's sources are read as the emulator compiles them, which needs the toolkit's headers.
sources=('*.cpp' '*.cu')
if ! has_cuda build; then
  echo "No CUDA toolkit: clang-tidy leaves out the CUDA back end and its tests" >&2
  sources+=(':!kernels/cuda' ':!tests/cuda' ':!tests/emulator')
fi
# A source that the build compiles in a group is read through its group.
mapfile -t groups < <(grep -oP '"file": "\K.*/Unity/[^"]*' build/compile_commands.json)
mapfile -t grouped < <(sed -n 's/^#include "\(.*\)"$/:(exclude)\1/p' "${groups[@]}" </dev/null)
# One instruction set is enough, since all share their source. The sanitizers' headers are the compiler's.
{
  files "${sources[@]}" "${grouped[@]}"
  for group in "${groups[@]}"; do printf '%s\0' "$group"; done
} | xargs -0 -n 1 -P "$(nproc)" clang-tidy -p build --config-file=.clang-tidy --quiet \
  --extra-arg=-DHWY_COMPILE_ONLY_STATIC --extra-arg="-idirafter$(c++ -print-file-name=include)" \
  2> >(grep -v 'warnings\? generated' >&2)
