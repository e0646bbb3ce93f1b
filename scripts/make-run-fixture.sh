#!/bin/bash
# Makes the stored run that the tests open. Do not replace the run of a format that has been released.
#
#     scripts/make-run-fixture.sh PATH_TO_LINCODE
set -euo pipefail

lincode=${1:?usage: $0 PATH_TO_LINCODE}
fixture=$(dirname "$0")/../tests/runs/format-1

rm -rf "$fixture"
# The step limit gives it several stages.
LINCODE_HOST=fixture "$lincode" classify -q 2 -d 3 -n ..9 --certify --statistic aut --shards 2 --step-limit 1 --out "$fixture"
