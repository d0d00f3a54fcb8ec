#!/usr/bin/env bash
# Installs the Debian or Ubuntu packages that are missing.
# Usage: scripts/install-packages.sh [test] [lint] [fuzz]    (each word adds that job's packages)
set -euo pipefail

packages=(build-essential cmake ninja-build pkgconf libboost-dev libcli11-dev libeigen3-dev libfmt-dev
  libhwy-dev libmatio-dev libsqlite3-dev libtbb-dev libtomlplusplus-dev libxxhash-dev nlohmann-json3-dev
  libhdf5-dev libxgboost-dev libzip-dev zlib1g-dev ccache file python3-dev python3-venv)
for job in "$@"; do
  case $job in
    test)
      packages+=(libbenchmark-dev libboost-context-dev libgmock-dev libgtest-dev libsvm-dev time)
      packages+=(parallel sqlite3) # for the manual's examples
      # For the report's tests. Ubuntu has it only as a snap; without a browser they are skipped.
      if grep -qsx ID=debian /etc/os-release; then packages+=(chromium); fi
      ;;
    lint) packages+=(clang-format git shellcheck) ;;
    fuzz) packages+=(clang libclang-rt-dev llvm) ;;
    *) echo "usage: $0 [test] [lint] [fuzz]" >&2 && exit 2 ;;
  esac
done

if ! command -v apt-get >/dev/null; then
  echo "This is not Debian or Ubuntu. Going on as if the equivalents of these were installed: ${packages[*]}" >&2
  exit 0
fi

missing=()
for package in "${packages[@]}"; do
  if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed* ]]; then
    missing+=("$package")
  fi
done
if ((${#missing[@]} == 0)); then exit 0; fi

echo "Installing: ${missing[*]}"
as_root=()
if ((EUID != 0)); then as_root=(sudo); fi
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
