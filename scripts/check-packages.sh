#!/usr/bin/env bash
# Builds the last commit as a wheel, with pip from git, and as a .deb. Then, with the sources and the builds gone,
# runs the paper's study on one PhysioNet subject with each, and checks that all give one table.
# Usage: scripts/check-packages.sh [SUBJECT'S FOLDER]    (default: $EEGSWEEP_SHARED/data/physionet/S001)
# The three builds take $CMAKE_ARGS, and share ccache's entries with each other and with build/.
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

subject=$(realpath -e "${1:-${EEGSWEEP_SHARED:-../shared}/data/physionet/S001}")
scripts/install-packages.sh
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
git clone --quiet . "$scratch/source"
cd "$scratch"
mkdir data
ln -s "$subject" data/

# Left to itself, pip would pick the compiler under the name that Python was built with.
export CXX=${CXX:-c++} PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_QUIET=1
CMAKE_ARGS="-DEEGSWEEP_WERROR=$(warnings_are_errors) ${CMAKE_ARGS:-}"
export CMAKE_ARGS
unset PYTHONPATH

echo "=== The wheel"
python3 -m venv wheel
wheel/bin/pip wheel --no-deps --no-cache-dir --wheel-dir made ./source
wheel/bin/pip install --no-compile made/*.whl

echo "=== pip install git+file://"
python3 -m venv git
git/bin/pip install --no-compile "git+file://$scratch/source"

echo "=== The .deb"
read -ra options <<<"$CMAKE_ARGS"
(cd source && configure build "${options[@]}" && compile build --target package) >deb.log || { cat deb.log && exit 1; }
mv source/build/*.deb made/
rm -rf source
# Unpacking it leaves the machine as it was, and apt still says whether its dependencies can be met.
apt-get install --simulate --quiet=2 --no-install-recommends ./made/*.deb
for package in made/*.deb; do dpkg-deb --extract "$package" deb; done

for program in wheel/bin/eegsweep git/bin/eegsweep deb/usr/bin/eegsweep; do
  name=${program%%/*}
  echo "=== The study with $program"
  "$program" run msmv physionet-fists-feet --data-root data --backend cpu --out "$name-study" >/dev/null
  test -s "$name-study/report.html"
  "$program" export "$name-study" >"$name.csv"
  cmp wheel.csv "$name.csv"
done

for name in wheel git; do
  echo "=== The study in Python, from $name"
  "$name/bin/python" - "$name-python" <<'PYTHON'
import sys

import eegsweep
import pandas as pd

study = eegsweep.run(["msmv", "physionet-fists-feet"], sys.argv[1], data_root="data", backend="cpu", progress=False)
table = study.results
assert study.summary["computed"] == len(table) > 0
command = pd.read_csv("deb.csv", dtype=table.dtypes.to_dict())
pd.testing.assert_frame_equal(table, command, check_exact=True)
model = eegsweep.Model.fit(study)
print(f"{len(table):,} rows, the same as the command's. {model}")
PYTHON
done
du -h made/*
echo "All three work, and give one table."
