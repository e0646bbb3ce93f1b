# shellcheck shell=bash
# Functions of both cluster-sandbox.sh and slurm-sandbox.sh.

die() {
    echo "$(basename "$0" .sh): $*" >&2
    exit 1
}

# retry SECONDS COMMAND...: poll until COMMAND succeeds.
retry() {
    local deadline=$((SECONDS + $1))
    shift
    until "$@"; do
        ((SECONDS < deadline)) || return 1
        sleep 0.2
    done
}
