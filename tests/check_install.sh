#!/usr/bin/env bash
# Install into a clean environment outside the checkout, and use the command there.
#   tests/check_install.sh          from a wheel built here
#   tests/check_install.sh git      from the checkout's git URL (what is committed)
set -euo pipefail
root="$(cd "$(dirname "$0")/.." && pwd)"
venv="$(cd "$root" && cd "${VENV:-.venv}" && pwd)"
# Use the pins if install.py could.
pins="$root/constraints.txt"
if grep -qs '"pinned": false' "$venv/.installed"; then pins=/dev/null; fi
unset PYTHONPATH
scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

if [ "${1:-wheel}" = git ]; then
    package="git+file://$root"
else
    "$venv/bin/python" -m build --outdir dist "$root" > build.log 2>&1 || { cat build.log; exit 1; }
    package="$(echo dist/*.whl)"
fi
"$venv/bin/python" -m venv env
env/bin/python -m pip install --quiet --only-binary :all: -c "$pins" "$package"

export COMPENDIUM_OFFLINE=1
env/bin/compendium init notebooks
"$venv/bin/compendium" init from-checkout > /dev/null
diff -r notebooks from-checkout
env/bin/compendium run nantucket scorecard --data synthetic -p experiments 2 -p sweep_cost_factors "" | tail -n 5
test -s output/01_nantucket_experiments/experiments.csv
test -s output/08_scorecard/claims.csv
test -s output/report.html
env/bin/compendium ask deferral > /dev/null
test -s output/ask_deferral/answer.csv
echo "The installed package works."
