#!/usr/bin/env bash
# Times the minimum distance of random binary codes beside GUAVA's MinimumWeight, and checks that they agree.
#
# It runs the program that MinimumWeight calls, from Debian's gap-guava. That favours GUAVA: within GAP,
# MinimumWeight of GUAVA 3.17 first asks whether the code is even, and on the way counts all words of a dual.
# Both get one thread, and both wall times include starting a process for each code.
# The last two columns are for one process of ours that reads all the codes of a length.
# LINCODE and MINIMUM_WEIGHT name the programs, and CODES is the number of codes of each length.
set -euo pipefail

lincode=${LINCODE:-lincode}
guava=${MINIMUM_WEIGHT:-$(echo /usr/lib/gap/pkg/guava/bin/*/minimum-weight)}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Prints how many microseconds a command takes.
timed() {
    local start=${EPOCHREALTIME/[.,]/}
    "$@" >"$work/output" || return
    echo $((${EPOCHREALTIME/[.,]/} - start))
}

printf 'n\tk\tguava_ms\tlincode_ms\tratio\tbatch_ms\tbatch_ratio\n'
for k in 32 36 40 45 50; do
    : >"$work/all"
    for seed in $(seq "${CODES:-10}"); do
        awk -v k="$k" -v seed="$seed" 'BEGIN { srand(seed * 1000 + k)
            for (i = 0; i < k; i++) for (j = 0; j < 2 * k; j++)
                printf "%d%s", (j < k ? i == j : rand() < 0.5), (j + 1 < 2 * k ? " " : "\n") }' >"$work/rows"
        { echo "$k $((2 * k)) 2" && cat "$work/rows"; } >"$work/headed"
        theirs=$(timed "$guava" --out "$work/distance" "$work/headed")
        ours=$(timed "$lincode" info -q 2 "$work/rows" --threads 1 --format tsv --columns d)
        if [[ $(tail -n 1 "$work/output") != "$(tr -dc 0-9 <"$work/distance")" ]]; then
            echo "the distances differ for k = $k and the seed $seed" >&2
            exit 1
        fi
        { cat "$work/rows" && echo; } >>"$work/all"
        echo "$theirs $ours"
    done >"$work/times"
    batch=$(timed "$lincode" info -q 2 "$work/all" --threads 1 --format tsv --columns d)
    awk -v k="$k" -v batch="$batch" '{ theirs += $1; ours += $2 }
        END { printf "%d\t%d\t%.1f\t%.1f\t%.1f\t%.2f\t%.1f\n", 2 * k, k, theirs / NR / 1000, ours / NR / 1000,
            theirs / ours, batch / NR / 1000, theirs / batch }' "$work/times"
done
