#!/usr/bin/env bash
# Installs what is missing, builds build/eegsweep and runs the demo in demo/.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

scripts/install-packages.sh
configure build
compile build --target eegsweep eegsweep_launcher eegsweep_back_ends
build/eegsweep demo --out demo
