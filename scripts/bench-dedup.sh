#!/usr/bin/env bash
# Measures `lincode dedup` on scrambled binary [16,8] codes: 1,000,000 of them, and a tenth of that.
# Reading and writing are included. Each class occurs twice. Needs GNU time, and 400 MB in TMPDIR.
set -euo pipefail

cd "$(dirname "$0")/.."
cargo build --quiet --release --bin lincode --example scramble
built=${CARGO_TARGET_DIR:-target}/release
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

printf 'codes\tclasses\tthreads\tcpu_s\twall_s\tcodes_per_cpu_s\tpeak_mb\n'
for count in 100000 1000000; do
    classes=$((count / 2))
    "$built/examples/scramble" "$count" "$classes" >"$work/codes"
    for threads in 1 "$(nproc)"; do
        command time -o "$work/time" -f '%U %S %e %M' \
            "$built/lincode" dedup -q 2 --threads "$threads" "$work/codes" >"$work/classes"
        found=$("$built/lincode" convert -q 2 --count "$work/classes")
        if ((found != classes)); then
            echo "dedup found $found classes, not $classes" >&2
            exit 1
        fi
        awk -v count="$count" -v classes="$classes" -v threads="$threads" '{
            printf "%d\t%d\t%d\t%.2f\t%.2f\t%d\t%.1f\n", count, classes, threads, $1 + $2, $3, count / ($1 + $2), $4 / 1024
        }' "$work/time"
    done
done
