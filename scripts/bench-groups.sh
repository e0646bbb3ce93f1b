#!/usr/bin/env bash
# Times `lincode info` on each code of tests/toolbox/fixtures/groups.tsv, and checks the group's order.
# LINCODE names the program.
set -euo pipefail

lincode=${LINCODE:-lincode}
printf 'name\taut\twall_ms\n'
grep -v '^#' "$(dirname "$0")/../tests/toolbox/fixtures/groups.tsv" | tail -n +2 |
    while IFS=$'\t' read -r name q _ _ _ aut _ matrix; do
        start=$(date +%s%N)
        found=$(tr ';' '\n' <<<"$matrix" | "$lincode" info -q "$q" --format tsv --columns aut | tail -n 1)
        printf '%s\t%s\t%d\n' "$name" "$found" $((($(date +%s%N) - start) / 1000000))
        if [[ $found != "$aut" ]]; then
            echo "$name: the order should be $aut" >&2
            exit 1
        fi
    done
