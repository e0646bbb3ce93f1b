#!/usr/bin/env bash
# Has real GAP (with GUAVA) and real Sage read our exports, and reads what they print.
#
#   scripts/round-trip.sh            the fixtures' codes, and a small classification over each field
#   scripts/round-trip.sh --update   also rewrites the fixtures in tests/toolbox/fixtures/
#
# LINCODE, GAP and SAGE_PYTHON name the programs. SAGE_PYTHON is a Python that can import Sage: that of
# `sage -python`, or of a virtual environment with passagemath-{modules,groups,gap,pari,graphs,repl}.
set -euo pipefail

lincode=${LINCODE:-lincode}
gap=${GAP:-gap}
python=${SAGE_PYTHON:-python3}
fixtures=$(cd "$(dirname "$0")/../tests/toolbox/fixtures" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Prints each code's parameters and weights (mode weights), or its matrix (print, display).
run_gap() {
    {
        cat "$work/codes.g"
        echo "mode := \"$1\";;"
        cat <<'GAP'
if mode = "weights" then SetPrintFormattingStatus("*stdout*", false); fi;
for code in codes do
  n := WordLength(code);; k := Dimension(code);; q := Size(LeftActingDomain(code));;
  if mode = "weights" then
    Print(JoinStringsWithSeparator(Concatenation([q, n, k], WeightDistribution(code)), " "), "\n");
  else
    Print("[", n, ", ", k, "] code over GF(", q, ")\n");
    if k > 0 and mode = "print" then Print(GeneratorMat(code), "\n"); fi;
    if k > 0 and mode = "display" then Display(GeneratorMat(code)); fi;
  fi;
od;
QUIT;
GAP
    } >"$work/program.g"
    "$gap" -q --quitonbreak "$work/program.g" </dev/null
}

# The same, and each matrix in our numbering as Sage works it out (numbers).
run_sage() {
    "$python" - "$work/codes.sage" "$1" <<'PYTHON'
import json
import sys

try:
    from sage.all import GF, LinearCode, matrix
except ImportError:
    from sage.all__sagemath_modules import GF, LinearCode, matrix

names = {"GF": GF, "LinearCode": LinearCode, "matrix": matrix}
with open(sys.argv[1]) as program:
    exec(program.read(), names)
for code in names["codes"]:
    field, rows = code.base_ring(), code.generator_matrix()
    if sys.argv[2] == "weights":
        weights = [word.hamming_weight() for word in rows.row_space()]
        print(field.order(), code.length(), code.dimension(), *map(weights.count, range(code.length() + 1)))
    elif sys.argv[2] == "numbers":
        number = int if field.degree() == 1 else lambda a: int(a.to_integer())
        entries = [[number(a) for a in row] for row in rows]
        print(json.dumps({"q": int(field.order()), "n": int(code.length()), "matrix": entries}))
    else:
        print(code)
        print(rows.str() if code.dimension() else "")
PYTHON
}

check() {
    "$lincode" convert "$@" --echelon --format json >"$work/codes.json"
    "$lincode" convert "$@" --format gap >"$work/codes.g"
    "$lincode" convert "$@" --format sage >"$work/codes.sage"
    "$lincode" info "$@" --format json --columns q,n,k,weight_enumerator |
        tr -cs '0-9\n' ' ' | sed -n 's/^ \(.*[0-9]\) $/\1/p' >"$work/weights.txt"
    run_gap weights | diff "$work/weights.txt" -
    run_sage weights | diff "$work/weights.txt" -
    run_gap print >"$work/gap-print.txt"
    run_gap display >"$work/gap-display.txt"
    run_sage print >"$work/sage-print.txt"
    run_sage numbers >"$work/sage-numbers.txt"
    for printed in gap-print gap-display sage-print sage-numbers; do
        "$lincode" convert "$work/$printed.txt" --echelon --format json | diff "$work/codes.json" -
    done
    echo "GAP and Sage agree on $(wc -l <"$work/weights.txt") codes"
}

check "$fixtures/codes.json"
if [[ ${1:-} == --update ]]; then
    cp "$work"/{codes.g,codes.sage,weights.txt,gap-print.txt,gap-display.txt,sage-print.txt} "$fixtures"
fi

for q in 2 3 4 8 9; do
    "$lincode" classify -q "$q" -n ..6 -k ..3 -d 3 --out "$work/run-$q" >/dev/null
done
check "$work"/run-*
