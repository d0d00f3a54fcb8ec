#!/usr/bin/env bash
# Installs Slurm and MUNGE for tests/cli/test_slurm.py, which starts private daemons of its own.
# Usage: scripts/install-slurm.sh
set -euo pipefail

if ! command -v apt-get >/dev/null; then
  echo "This is not Debian or Ubuntu. Install Slurm and MUNGE yourself, or their tests are skipped." >&2
  exit 0
fi

missing=()
for package in munge slurm-client slurmctld slurmd; do
  if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed* ]]; then
    missing+=("$package")
  fi
done
if ((${#missing[@]} == 0)); then exit 0; fi

as_root=()
if ((EUID != 0)); then as_root=(sudo); fi

echo "Installing: ${missing[*]}"
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"

# Debian starts a package's service, now and at each boot. Those that were there before are left alone.
for service in "${missing[@]}"; do
  if [[ $service == slurm-client ]]; then continue; fi
  if [[ -d /run/systemd/system ]]; then
    "${as_root[@]}" systemctl disable --now "$service"
  elif [[ -x /etc/init.d/$service ]]; then
    "${as_root[@]}" update-rc.d "$service" disable
    "${as_root[@]}" invoke-rc.d "$service" stop || true
  fi
done
