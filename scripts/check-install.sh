#!/usr/bin/env bash
# Installs the last commit outside the checkout, from a local git URL and from `cargo package` output.
# Each installed lincode must count the paper's Table 1 and write out the Slurm script of that commit.
# So too the Python package, from the checkout, the git URL and a wheel, each in a fresh environment.
# Further arguments go to `cargo install`: with --debug the builds are quick and the counts slow.
set -euo pipefail

repository=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
git clone --quiet "$repository" source
git -C source checkout --quiet -B installed
cp source/slurm/extend.sh expected.sh
export CARGO_TARGET_DIR=$work/target

check() {
    local total
    total=$("$1/bin/lincode" classify -q 2 -d 3 -n ..16 --format tsv | awk 'NR > 1 { sum += $3 } END { print sum }')
    if ((total != 8539395)); then
        echo "$1: Table 1 has 8539395 codes, not $total" >&2
        exit 1
    fi
    "$1/bin/lincode" slurm-script | diff expected.sh -
    "$1/bin/lincode-verify" --version >/dev/null
    echo "$1: installed, and correct"
}

check_python() {
    local name=$1
    shift
    python3 -m venv "$name"
    "$name/bin/pip" install --quiet --no-cache-dir "$@"
    "$name/bin/python" -c 'import lincode; assert lincode.count(q=2, n=range(1, 17), d=3).total == 8539395'
    echo "$name: installed, and correct"
}

[[ " $* " != *" --debug "* ]] || export MATURIN_PEP517_ARGS="--profile dev"
check_python python-from-checkout ./source
python-from-checkout/bin/pip wheel --quiet --no-deps --wheel-dir wheels ./source
check_python python-from-git "git+file://$work/source@installed"

cargo install --quiet --locked --git "file://$work/source" --branch installed --root from-git "$@" lincode

(cd source && cargo package --quiet --workspace --exclude lincode-python --no-verify)
rm -rf source
check from-git
check_python python-from-wheel --no-index wheels/*.whl

# The packages name each other by version, as they would in a registry. Patches stand in for one.
mkdir packages
patches=()
for package in target/package/lincode-*.crate; do
    tar -xzf "$package" -C packages
    directory=$work/packages/$(basename "$package" .crate)
    name=$(basename "${directory%-*}")
    if [[ $name == lincode ]]; then
        main=$directory
    else
        patches+=(--config "patch.crates-io.$name.path='$directory'")
    fi
done
cargo install --quiet --path "$main" --root from-packages "${patches[@]}" "$@"
check from-packages
