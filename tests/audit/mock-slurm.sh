#!/usr/bin/env bash
# Stands in for sbatch, squeue, scontrol, scancel, sinfo and srun, by the name it is called under. Its files lie in $MOCK.
#
#   answers   a line for each submission: `ok`, `lost` (accepted, but the answer times out), or an error
#   calls     each call but those with --test-only, with the credentials and the binary that it has
#   jobs      the accepted jobs and their options; they are pending, and their partition is hidden
#   others    further lines for squeue
#   nodes     the names of the nodes, if there are several
#   hook      a script that scontrol runs first
set -euo pipefail
name=${0##*/}
cd "$MOCK"
touch others nodes

if [[ " $* " == *" --test-only "* ]]; then
    [[ $* =~ --exclude=([^ ]*) ]]
    exec grep -qvxF "${BASH_REMATCH[1]//,/$'\n'}" nodes
fi
echo "$name $* ${SLURM_JWT:-}${SLURM_SACK_SOCKET:-} LINCODE=${LINCODE:-}" >>calls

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
    option() { if [[ $job =~ --$1=([^ ]*) ]]; then echo "${BASH_REMATCH[1]}"; fi; }
    while read -r job; do
        echo "${job%% *}|$(option array)|PENDING|n/a|$(option dependency)|None|$(option comment)"
    done <./jobs
    cat others
    ;;
scontrol)
    [[ ! -f hook ]] || bash hook
    printf 'JobId=1 JobName=lincode\n   Partition=hidden\nMaxArraySize = 1001\n'
    ;;
scancel) for job; do sed -i "/^${job//[][]/.} /d" jobs; done ;;
sinfo) sed 's/.*/idle & &.example/' nodes ;;
srun) echo hidden ;;
esac
