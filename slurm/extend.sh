#!/usr/bin/env bash
# Carries a classification to its audited table: plan, job array, audit, reruns, collect.
#
#   sbatch [OPTIONS] extend.sh DIR                  a run that `lincode plan` has made
#   sbatch [OPTIONS] extend.sh PROBLEM --out DIR    from nothing
#
# It ends by rerunning 2% of the work; `--sample F` among its arguments sets another fraction.
#
# The jobs that follow keep this one's partition, account, time, cores and memory, and append to its
# output file, which ends with the table or with the cause of giving up. Submitting again does only
# what is missing. They all run this script, so `module load` lines may go where it says.
#
# Ask for cores with --cpus-per-task and for more processes with --array, not with -n or -N. Slurm
# must allow you four jobs at once, pending or running.
#
# LINCODE names the binary. Otherwise it is `lincode` on the PATH, or the release build of the
# checkout that holds this script.
#
#SBATCH --job-name=lincode
#SBATCH --open-mode=append
set -euo pipefail

# A standby (--understudy) is a task that takes the place of a failed job. Slurm would not start it on a node that
# lacks its log, so it opens the log itself. If it fails too, the next one is to start on another node.
if [[ ${1:-} == --understudy ]]; then
    output=$2 errors=$3 settings=() status=0
    shift 3
    while [[ $1 != --role ]]; do
        settings+=("$1")
        shift
    done
    "$BASH" "$0" "$@" >>"$output" 2>>"$errors" || status=$?
    if ((status != 0)); then
        excluded=$(squeue --noheader --all --jobs="${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID" --format=%x)
        excluded=${excluded:+$excluded,}$SLURMD_NODENAME
        sbatch --test-only "${settings[@]}" --exclude="$excluded" "$0" &&
            scontrol update JobId="$SLURM_ARRAY_JOB_ID" ExcNodeList="$excluded"
    fi
    exit "$status"
fi

# `module load` lines go here.

if [[ -z ${LINCODE:-} ]] && ! LINCODE=$(command -v lincode); then
    # Slurm runs a copy of this script, so only the controller knows where the original lies.
    original=$0
    if [[ -n ${SLURM_JOB_ID:-} ]]; then
        # It gives that path and the arguments in one line, and either may hold blanks and slashes.
        until original=$(squeue --noheader --all --jobs="$SLURM_JOB_ID" --format=%o | sed -n 1p); do
            sleep 30
        done
        while [[ $original == *' '* && ! -f $original ]]; do
            original=${original% *}
        done
    fi
    LINCODE=$(dirname -- "$original")/../target/release/lincode
fi

if ! command -v -- "$LINCODE" >/dev/null; then
    echo "error: cannot run $LINCODE; put lincode on the PATH, or set LINCODE to its path" >&2
    exit 2
fi

exec "$LINCODE" slurm-job --script "$0" -- "$@"
