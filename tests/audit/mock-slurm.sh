#!/usr/bin/env bash
# Stands in for sbatch, squeue, scontrol and scancel, by the name it is called under. Its files lie in $MOCK.
#
#   answers   a line for each call of sbatch: `ok`, `lost` (accepted, but the answer times out), or an error
#   calls     each call, with the binary that it names
#   jobs      the accepted jobs and their options; their partition is hidden
#   hook      a script that scontrol runs first
set -euo pipefail
name=${0##*/}
cd "$MOCK"
echo "$name $* LINCODE=${LINCODE:-}" >>calls

refuse() {
    echo "sbatch: error: Batch job submission failed: $1" >&2
    exit 1
}

case $name in
sbatch)
    number=$(grep -c ^sbatch calls)
    answer=$(sed -n "${number}p" answers)
    [[ $answer =~ ^(ok|lost|)$ ]] || refuse "$answer"
    echo "$((100 + number)) $*" >>./jobs
    [[ $answer != lost ]] || refuse "Socket timed out on send/recv operation"
    echo "$((100 + number))"
    ;;
squeue)
    [[ " $* " == *" --all "* ]] || exit 0
    case $* in
    *%k*) sed -E 's/ .*--comment=([^ ]*) .*/ \1/' jobs ;;
    *%E*) sed -nE 's/.*--dependency=(afterany:[0-9]+) .*/\1_*(unfulfilled) lincode/p' jobs ;;
    esac
    ;;
scontrol)
    [[ ! -f hook ]] || bash hook
    printf 'JobId=1 JobName=lincode\n   Partition=hidden\nMaxArraySize = 1001\n'
    ;;
scancel) sed -i "/^$1 /d" jobs ;;
esac
