#!/bin/bash
# Replays the recorded CPU times of a finished run on any number of workers, and compares the time that they would
# take with the ideal. A free worker takes what a cut has left, or else the shard of the greatest estimate, as
# threads and ranks do. Stages follow one another. Planning is left out.
#
#     scripts/replay.sh PATH_TO_LINCODE DIR [WORKERS]
set -euo pipefail

usage="usage: $0 PATH_TO_LINCODE DIR [WORKERS]"
lincode=${1:?$usage}
run=${2:?$usage}

"$lincode" status "$run" --pieces | tail -n +2 | LC_ALL=C sort -t $'\t' -k1,1n -k5,5gr |
    LC_ALL=C awk -F '\t' -v workers="${3:-64}" '
    {
        cpu[NR] = $6; total += $6; name[NR] = $3; last = $1
        if ($6 > longest) longest = $6
        if ($4 == "") shard[$1, shards[$1]++] = NR
        else left[$4 "", lefts[$4 ""]++] = NR
    }
    END {
        for (stage = 0; stage <= last; stage++) {
            for (taken = 0; taken < shards[stage] || waiting || busy;) {
                if (busy < workers && (waiting || taken < shards[stage])) {
                    piece = waiting ? stack[--waiting] : shard[stage, taken++]
                    end[piece] = now + cpu[piece]
                    busy++
                    continue
                }
                first = ""
                for (piece in end) if (first == "" || end[piece] < end[first]) first = piece
                now = end[first]
                delete end[first]
                busy--
                for (i = lefts[name[first] ""]; i-- > 0;) stack[waiting++] = left[name[first] "", i]
            }
        }
        printf "%d pieces, %.2f s in all, the longest %.2f s\n", NR, total, longest
        printf "on %d workers %.2f s, ideally %.2f s: ratio %.2f\n", workers, now, total / workers, now * workers / total
    }'
