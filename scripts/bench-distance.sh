#!/usr/bin/env bash
# Times the minimum distance of random binary codes beside GUAVA's MinimumWeight, and checks that they agree.
# It needs GAP with GUAVA (Debian's gap-core and gap-guava). LINCODE names the program, and CODES the number of
# codes of each length. Both get one thread. Our wall time includes starting a process for each code, and GUAVA's
# leaves out the start of GAP.
set -euo pipefail

lincode=${LINCODE:-lincode}
codes=${CODES:-5}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

cat >"$work/bench.g" <<'GAP'
LoadPackage("guava", false);;
source := RandomSource(IsMersenneTwister, 1);;
for k in [32, 36, 40, 45, 50] do
  for i in [1 .. count] do
    repeat
      rows := List([1 .. k], r -> List([1 .. 2 * k], c -> Random(source, 0, 1)));
    until RankMat(rows * Z(2)) = k;
    name := Concatenation(String(2 * k), "-", String(i));
    FileString(name, Concatenation(List(rows, row -> Concatenation(Concatenation(List(row, String)), "\n"))));
    code := GeneratorMatCode(rows * Z(2), GF(2));
    start := NanosecondsSinceEpoch();
    d := MinimumWeight(code);
    AppendTo("guava", 2 * k, " ", name, " ", d, " ", QuoInt(NanosecondsSinceEpoch() - start, 1000), "\n");
  od;
od;
QUIT;
GAP
(cd "$work" && timeout 110 gap -q -b --quitonbreak -c "count := $((codes));" bench.g </dev/null >gap.log)

while read -r n name d theirs; do
    start=${EPOCHREALTIME/[.,]/}
    "$lincode" info -q 2 "$work/$name" --threads 1 --format tsv --columns d >"$work/answer"
    ours=$((${EPOCHREALTIME/[.,]/} - start))
    if [[ $(tail -n 1 "$work/answer") != "$d" ]]; then
        echo "code $name: GUAVA finds the distance $d, and we do not" >&2
        exit 1
    fi
    echo "$n $theirs $ours"
done <"$work/guava" >"$work/times"

printf 'n\tk\tguava_ms\tlincode_ms\tratio\n'
awk '{ count[$1]++; theirs[$1] += $2; ours[$1] += $3 }
    END { for (n in count) printf "%d\t%d\t%.1f\t%.1f\t%.0f\n", n, n / 2,
        theirs[n] / count[n] / 1000, ours[n] / count[n] / 1000, theirs[n] / ours[n] }' "$work/times" | sort -n
