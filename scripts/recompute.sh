#!/usr/bin/env bash
# Recomputes tables of results/, and says whether the counts and digests are those on record.
#
#     scripts/recompute.sh [--update] results/table-1.tsv...
#
# A table is one or more blocks, each starting with its command. The runs are kept in RUNS (by default
# target/runs), so an interrupted one resumes. LINCODE names the program; without it, one is built.
# With SAMPLE=F, each run is also audited, and the fraction F of its pieces gets the second opinion, on PARENTS (3)
# parents each. That needs lincode-verify beside the program, both with the feature nauty.
# With --update the table is rewritten. The exit code is 1 if a count differs.
set -euo pipefail

top=$(cd "$(dirname "$0")/.." && pwd)
update=false
[[ ${1:-} != --update ]] || { update=true && shift; }
(($#)) || { sed -n '2,/^set/s/^# \?//p' "$0" >&2 && exit 2; }
if [[ -z ${LINCODE:-} ]]; then
    cargo build --quiet --release --locked --manifest-path "$top/Cargo.toml" --bins ${SAMPLE:+--features nauty}
    LINCODE=${CARGO_TARGET_DIR:-$top/target}/release/lincode
fi
runs=${RUNS:-$top/target/runs}
mkdir -p "$runs"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

field() { sed -n "s/^  \"$1\": \"\?\([^\",]*\).*/\1/p" "$scratch/json"; }

# Prints the measured lines and the counts for the given arguments of `lincode classify`.
compute() {
    local words run TIMEFORMAT='%U %S'
    read -ra words <<<"$1"
    run=$runs/${1//[^A-Za-z0-9.]/}
    { time "$LINCODE" classify "${words[@]}" --out "$run" --format json >"$scratch/json" 2>&3; } 3>&2 2>"$scratch/time"
    echo "# version: $("$LINCODE" --version | cut -d ' ' -f 2)"
    # A resumed run has spent more than this last process has.
    awk -v shards="$(field cpu_seconds)" '{ printf "# CPU seconds: %.2f\n", ($1 + $2 > shards ? $1 + $2 : shards) }' "$scratch/time"
    echo "# digest: $(field digest)"
    [[ $(field evidence_digest) == null ]] || echo "# evidence digest: $(field evidence_digest)"
    echo "# certificate balances: $(field certificate_balances)"
    if [[ -n ${SAMPLE:-} ]]; then
        "$LINCODE-verify" "$run" --deep --replan --method reference --sample "$SAMPLE" --parents "${PARENTS:-3}" --seed 1 \
            >"$scratch/audit" || { cat "$scratch/audit" >&2 && exit 1; }
        sed -n 's/^reference  */# second opinion: /p' "$scratch/audit"
    fi
    "$LINCODE" collect "$run" --format tsv 2>/dev/null
}

status=0
for table in "$@"; do
    while IFS= read -r line <&4; do
        case $line in
            '# command: lincode classify '*) echo "$line" && compute "${line#'# command: lincode classify '}" ;;
            '# version: '* | '# CPU seconds: '* | '# digest: '* | '# evidence digest: '* | '# certificate balances: '*) ;;
            '# second opinion: '*) [[ -n ${SAMPLE:-} ]] || echo "$line" ;;
            '#'* | '') echo "$line" ;;
        esac
    done 4<"$table" >"$scratch/table"
    if ! diff <(grep -v '^#' "$table") <(grep -v '^#' "$scratch/table") >&2; then
        echo "$table: the counts differ" && status=1
    elif cmp -s <(grep '^# digest' "$table") <(grep '^# digest' "$scratch/table"); then
        echo "$table: the same counts and digests"
    else
        echo "$table: the same counts, but other digests, as another version stores other codes or defines them otherwise"
    fi
    ! $update || cp "$scratch/table" "$table"
done
exit $status
