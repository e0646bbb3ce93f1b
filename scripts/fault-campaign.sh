#!/usr/bin/env bash
# Runs the Slurm chain and `mpirun -n 8` on scripts/cluster-sandbox.sh, each under one seeded fault.
#
#   fault-campaign.sh BIN WORK SEED...   # a line for each seed; fails if any run does
#   fault-campaign.sh BIN WORK balance   # the share of each node in one long shard
#
# BIN holds `lincode` and `lincode-verify`, built with the feature mpi. WORK is a new directory with a short path,
# which keeps the logs. AT_ONCE (4) sandboxes run at the same time.
#
# A run passes if it ends with the digest of one thread, or stops with an error and ends with that digest when it is
# submitted again after the fault has ended. A chain must also have its table in its log, exactly once.
set -euo pipefail
sandbox=$(dirname "$(realpath "$0")")/cluster-sandbox.sh
extend=$(dirname "$sandbox")/../slurm/extend.sh
PROBLEM=(-q 2 -d 3 -n ..15 --certify --shards 12)
LONG_PROBLEM=(-q 2 -d 6 --divisible 2 -n ..20 --certify --count-only --shards 1)
# A seed takes these in turn.
FAULTS=(
    chain/{crash,cut,unmount,halt,wrong,prolog,stale,quota,crash,cut}
    mpi/{crash,cut,unmount,halt,wrong,drop,stale,quota}
)
DEADLINE=420

box() { "$sandbox" "$1" "$dir" "${@:2}"; }
on_head() { box on head "$@"; }
digest_of() { "$work/bin/lincode" collect "$1" 2>&1 >/dev/null | sed -n 's/^digest //p'; }

# await COMMAND...: polls until it succeeds, and fails at the run's deadline.
await() {
    until "$@"; do
        ((SECONDS < DEADLINE)) || return 1
        sleep "${pause:-0.1}"
    done
}
is_queue_empty() {
    local jobs
    jobs=$(on_head squeue --noheader 2>/dev/null) && [[ -z $jobs ]]
}
# The node of each job that Slurm has started, in order.
started() { sed -nE 's/.*(Allocate JobId=.* NodeList=|Started JobId=.* on )(n[0-9]+).*/\2/p' "$dir/log/slurmctld.log"; }
has_started() { (($(started | wc -l) >= $1)); }
has_outputs() { (($(find "$dir/export" -name '*.out' 2>/dev/null | wc -l) >= $1)); }

# Starts the fault on $node, and ends it after a while if it is one that passes by itself.
strike() {
    local seconds=$((5 + RANDOM % 30))
    case $fault in
    crash) box crash "$node" && sleep "$seconds" && box boot "$node" ;;
    cut) box cut "$node" && sleep "$seconds" && box heal "$node" ;;
    halt) box halt && sleep "$seconds" && box resume ;;
    wrong) box on "$node" mount --bind "$work/faulty" "$work/bin/lincode" ;;
    *) box "$fault" "$node" ;;
    esac
}

end_fault() {
    case $fault in
    unmount) box mount "$node" ;;
    wrong) box on "$node" umount --lazy "$work/bin/lincode" ;;
    *) box heal "$node" ;;
    esac
}

submit_chain() { on_head sbatch --output="$1.log" "${options[@]}" "$extend" "${arguments[@]}" >/dev/null; }
await_chain() { pause=2 await is_queue_empty; }

# Sets $outcome. The fault meets one of the chain's first jobs as it starts, or is there from the beginning.
run_chain() {
    local options=() arguments=("${PROBLEM[@]}" --out run) job=$((1 + RANDOM % 6)) delay=0.$((RANDOM % 4))
    # Without stored codes, only a rerun can show that a node is wrong.
    ((RANDOM % 2)) || arguments+=(--count-only)
    ((RANDOM % 2)) || options=(--array=0-5 --cpus-per-task=2)
    if ((RANDOM % 2)) || [[ $fault == wrong ]]; then
        on_head "$LINCODE" plan "${arguments[@]}" >/dev/null
        arguments=(run)
    fi
    # Without an array, Slurm starts every job on n1, and the audit on n2.
    if [[ $fault == wrong ]] || { [[ $fault =~ unmount|stale|quota ]] && ((job <= 3)); }; then
        node=n$((1 + RANDOM % 2))
        strike
        submit_chain first
    else
        submit_chain first
        ((${#options[@]})) || job=$(((job + 1) / 2))
        await has_started "$job"
        node=$(started | sed -n "${job}p")
        # If the very first job fails its Prolog, or the controller forgets it, nothing of the chain can act.
        [[ ! $fault =~ prolog|halt ]] || await grep -qs job "$dir/export/first.log"
        sleep "$delay"
        strike
    fi
    await_chain || { outcome="FAILED: hangs" && return; }
    if [[ -f $dir/export/run/slurm/table.tsv ]]; then
        outcome=finished
        (($(grep -cE '^n.k .* total$' "$dir/export/first.log") == 1)) || outcome="FAILED: the log lacks the table, or has two"
    elif grep -qs '^error' "$dir/export/first.log"; then
        end_fault
        submit_chain second
        await_chain && [[ -f $dir/export/run/slurm/table.tsv ]] && outcome=resubmitted || outcome="FAILED: stops again"
    else
        outcome="FAILED: stops in silence"
    fi
}

mpi_job() {
    on_head timeout --kill-after=10 $((DEADLINE / 2)) salloc --quiet -N4 -n8 \
        mpirun -n 8 "$LINCODE" classify "${PROBLEM[@]}" --out run >"$dir/export/$1.log" 2>&1 </dev/null
}

# Sets $outcome. The fault comes once a few outputs are stored, or is there from the beginning.
run_mpi() {
    local job status=0
    node=n$((1 + RANDOM % 4))
    if [[ $fault =~ unmount|wrong ]]; then
        # Rank 0 is on n1, and would plan a run of its own.
        on_head "$LINCODE" plan "${PROBLEM[@]}" --out run >/dev/null
        [[ $fault == wrong ]] || node=n$((2 + RANDOM % 3))
        strike
        mpi_job first || status=$?
    else
        mpi_job first &
        job=$!
        await has_outputs $((1 + RANDOM % 8))
        strike
        wait "$job" || status=$?
    fi
    if ((status == 0)); then
        outcome=finished
    elif ((status == 124 || status == 137 && SECONDS >= DEADLINE / 2)); then
        outcome="FAILED: hangs"
    elif grep -qiE 'error|heard nothing|lost communication' "$dir/export/first.log"; then
        end_fault
        # The certificate has refuted the table, and its message asks for this repair.
        [[ $fault != wrong ]] || on_head "$work/bin/lincode-verify" run --deep --sample 1 --repair >"$dir/export/repair.log" 2>&1 || true
        mpi_job second && outcome=resubmitted || outcome="FAILED: stops again"
    else
        outcome="FAILED: stops in silence"
    fi
}

run_seed() {
    local seed=$1 launcher fault node=- outcome="FAILED: the fault could not be made"
    IFS=/ read -r launcher fault <<<"${FAULTS[seed % ${#FAULTS[@]}]}"
    dir=$work/$seed RANDOM=$seed SECONDS=0
    trap 'box stop' EXIT
    box start
    "run_$launcher" || true
    [[ $outcome == FAILED* || $(digest_of "$dir/export/run") == "$(<"$work/digest")" ]] || outcome="FAILED: wrong digest"
    printf '%s\t%s\t%s\t%s\t%s s\t%s\n' "$seed" "$launcher" "$fault" "$node" "$SECONDS" "$outcome" | tee -a "$work/results.tsv"
}

balance() {
    dir=$work/balance DEADLINE=1800
    trap 'box stop' EXIT
    box start
    on_head "$LINCODE" plan "${LONG_PROBLEM[@]}" --out chain >/dev/null
    on_head sbatch --array=0-3 --cpus-per-task=2 --output=chain.log "$extend" chain >/dev/null
    await_chain
    on_head salloc --quiet -N4 -n8 mpirun -n 8 "$LINCODE" classify "${LONG_PROBLEM[@]}" --out mpi >/dev/null </dev/null
    for run in chain mpi; do
        echo "$run: digest $(digest_of "$dir/export/$run")"
        "$LINCODE" status "$dir/export/$run"
    done
}

(($# >= 3)) || { echo "usage: $0 BIN WORK SEED... | balance" >&2 && exit 2; }
"$sandbox" check
work=$(realpath -m -- "$2")
mkdir -m 755 "$work" "$work/bin"
cp "$1/lincode" "$1/lincode-verify" "$work/bin"
export LINCODE=$work/bin/lincode LINCODE_MPI_TIMEOUT=30
shift 2
if [[ $1 == balance ]]; then
    balance
    exit
fi

"$LINCODE" classify "${PROBLEM[@]}" --threads 1 --out "$work/thread" >/dev/null 2>&1
digest_of "$work/thread" >"$work/digest"
# A node that computes wrongly runs a binary in which one bit of a multiplier of the hash function is flipped.
perl -0777 -pe 's/\xb9\xe5\xe4\x1c\x6d\x47\x58\xbf/\xb9\xe5\xe4\x1d\x6d\x47\x58\xbf/g or die "no multiplier found"' "$LINCODE" >"$work/faulty"
chmod +x "$work/faulty"

for seed; do
    while (($(jobs -rp | wc -l) >= ${AT_ONCE:-4})); do wait -n || true; done
    (run_seed "$seed") &
done
wait
(($(grep -cE 'finished|resubmitted' "$work/results.tsv") == $#))
