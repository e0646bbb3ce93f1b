#!/bin/bash
# Measures what runs on disk cost. Use a release build on an idle machine. Times are in seconds.
#
#     scripts/measure-runs.sh PATH_TO_LINCODE overhead|threads|balance|shards|estimate|signals|files [PROBLEM...]
#
# overhead  CPU time, peak memory and bytes a code of storing and of certifying, beside counting alone
# threads   wall time of two threads, beside half that of two separate processes at once
# balance   CPU time of each of eight array tasks, and the slowest over the mean
# shards    wall time of each command with 1,000 and with 10,000 shards
# estimate  the range of CPU time that the plan gives, beside the times of planning and of the whole run
# signals   the tries that one shard takes, if each gets SIGTERM after a tenth of its time
# files     the system calls on files of TASKS tasks (1,000) on SHARDS shards (100,000), whose files are lost
#
# It needs GNU time, and `files` needs strace.
set -euo pipefail

usage="usage: $0 PATH_TO_LINCODE overhead|threads|balance|shards|estimate|signals|files [PROBLEM...]"
lincode=${1:?$usage}
figure=${2:?$usage}
shift 2
(($#)) || set -- -q 2 -d 6 --divisible 2 -n ..20
problem=("$@")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
run=$scratch/run

# Runs a command, and prints its wall time, CPU time and peak megabytes.
measure() {
    local log=$scratch/log-$BASHPID
    command time -o "$log.time" -f '%e %U %S %M' "$@" >/dev/null 2>"$log" || { cat "$log" >&2; return 1; }
    awk '{ printf "%.2f %.2f %.1f\n", $1, $2 + $3, $4 / 1024 }' "$log.time"
}

overhead() {
    local base cpu memory name options codes
    printf 'way\tcpu\tratio\tmegabytes\tbytes_a_code\n'
    for name in count store count-only-run certify; do
        case $name in
            count) options=() ;;
            store) options=(--out "$run") ;;
            count-only-run) options=(--count-only --out "$run") ;;
            certify) options=(--certify) ;;
        esac
        rm -rf "$run"
        measure "$lincode" classify "${problem[@]}" --threads 1 "${options[@]}" >"$scratch/figures"
        read -r _ cpu memory <"$scratch/figures"
        awk -v OFS='\t' -v ORS='\t' "BEGIN { print \"$name\", $cpu, $cpu / ${base:=$cpu}, $memory }"
        if [[ -d $run ]]; then
            codes=$("$lincode" collect "$run" --format tsv 2>/dev/null | awk '{ sum += $3 } END { printf "%.0f", sum }')
            find "$run" -type f -printf '%s\n' | awk -v codes="$codes" '{ sum += $1 } END { printf "%.2f", sum / codes }'
        fi
        echo
    done
}

threads() {
    local one=("$lincode" classify "${problem[@]}" --threads 1)
    {
        measure "${one[@]}" &
        measure "${one[@]}"
        wait
        measure "$lincode" classify "${problem[@]}" --threads 2
    } | awk 'NR < 3 { ideal += $1 / 4 } END { printf "threads %.2f, processes %.2f, ratio %.2f\n", $1, ideal, $1 / ideal }'
}

balance() {
    local task
    measure "$lincode" plan "${problem[@]}" --out "$run" | awk '{ print "plan", $2 }'
    until "$lincode" status "$run" >/dev/null; do
        "$lincode" work "$run" --plan-only >/dev/null
        for task in {0..7}; do
            measure "$lincode" work "$run" --task "$task/8" --threads 1
        done | awk '{ printf "%s ", $2; sum += $2; if ($2 > most) most = $2 }
                    END { printf "\nslowest over mean %.2f\n", sum ? most * NR / sum : 1 }'
    done
}

shards() {
    local count command
    for count in 1000 10000; do
        rm -rf "$run"
        echo "$count plan $(measure "$lincode" plan "${problem[@]}" --shards "$count" --out "$run")"
        for command in work status collect; do
            echo "$count $command $(measure "$lincode" "$command" "$run")"
        done
        echo "$count verify $(measure "$lincode-verify" "$run")"
    done | awk -v OFS='\t' 'BEGIN { print "shards", "command", "wall", "cpu" } { print $1, $2, $3, $4 }'
}

estimate() {
    "$lincode" plan "${problem[@]}" --count-only --out "$run" | grep '^CPU time'
    "$lincode" work "$run" 2>/dev/null
    "$lincode" status "$run" | grep '^CPU time'
    "$(dirname "$0")/replay.sh" "$lincode" "$run"
}

signals() {
    local tenth tries=1
    "$lincode" plan "${problem[@]}" --shards 1 --out "$run" >/dev/null
    cp -r "$run" "$run.whole"
    tenth=$(measure "$lincode" work "$run.whole" --threads 1 | awk '{ print $1 / 10 }')
    until timeout "$tenth" "$lincode" work "$run" --threads 1 2>/dev/null || ((tries == 100)); do
        tries=$((tries + 1))
    done
    echo "$tries tries of $tenth"
}

files() {
    local task tasks=${TASKS:-1000} shards
    "$lincode" plan "${problem[@]}" --count-only --shards "${SHARDS:-100000}" --out "$run" >/dev/null
    shards=$(find "$run" -name '*.shard' -print -delete | wc -l)
    for ((task = 0; task < tasks; task++)); do
        strace -f -c -o "$scratch/calls" -e trace=%file,%desc "$lincode" work "$run" --task "$task/$tasks" --threads 1 2>/dev/null
        cat "$scratch/calls"
    done | awk -v shards="$shards" '$NF == "total" { sum += $4 } END { printf "%d calls, %.1f for each of %d shards\n", sum, sum / shards, shards }'
}

case $figure in
    overhead) overhead ;;
    threads) threads ;;
    balance) balance ;;
    shards) shards ;;
    estimate) estimate ;;
    signals) signals ;;
    files) files ;;
    *) echo "$usage" >&2; exit 2 ;;
esac
