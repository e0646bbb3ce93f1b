#!/usr/bin/env bash
# A throwaway Slurm cluster of several hosts on one machine: `head` and the nodes n1, n2, ...
#
#   cluster-sandbox.sh check                     # fails, with the reason, where the sandbox cannot run
#   cluster-sandbox.sh start DIR                 # DIR must be new or empty
#   cluster-sandbox.sh on DIR HOST COMMAND...    # runs it on HOST, in the shared directory DIR/shared
#   cluster-sandbox.sh here DIR HOST COMMAND...  # the same, in the current directory
#   cluster-sandbox.sh stop DIR                  # ends everything, keeps DIR
#
# Faults, and what ends them:
#
#   cluster-sandbox.sh crash|boot DIR NODE       # a power cut, and a start with empty caches
#   cluster-sandbox.sh cut|heal DIR NODE         # no network, and DIR/shared hangs as a hard mount does
#   cluster-sandbox.sh drop|heal DIR NODE        # its packets are lost, but for those of Slurm's daemons
#   cluster-sandbox.sh unmount|mount DIR NODE    # DIR/shared is an empty directory of the node's own
#   cluster-sandbox.sh stale|heal DIR HOST       # some calls on DIR/shared fail with ESTALE
#   cluster-sandbox.sh quota|heal DIR HOST       # closing a written file there fails with EDQUOT
#   cluster-sandbox.sh prolog|heal DIR NODE      # its Prolog fails, so Slurm drains it until it is healed
#   cluster-sandbox.sh halt|resume DIR           # Slurm's controller is killed, and started again
#   cluster-sandbox.sh skew DIR NODE OFFSET      # the clock of its later jobs, such as -2h or +0
#
# Each host has its own network, host name, mounts and processes. The network is a bridge within `head`,
# with no route out. All of it goes with the hosts' first processes, so nothing is left on the machine.
# DIR/shared exists only on the hosts. Each mounts it from DIR/export by FUSE, and remembers absent files
# as a Linux client of NFSv4 does.
#
# It needs root and /dev/fuse.
# Debian packages: slurmctld slurmd slurm-client munge iproute2 gcc pkg-config fuse3 libfuse3-dev faketime nftables.
# Settings: SANDBOX_NODES (4), SANDBOX_CPUS (2 a node), SANDBOX_NODE_TIMEOUT (10 seconds until a node is down),
#           SANDBOX_CACHE (30 seconds, as acdirmin in nfs(5); 0 for none), SANDBOX_MAX_ARRAY_SIZE (1001),
#           SANDBOX_CONF (more of slurm.conf).
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin
NET=10.77.0

# shellcheck source=scripts/sandbox-functions.sh
source "$(dirname "$0")/sandbox-functions.sh"

address() { if [[ $1 == head ]]; then echo "$NET.254"; else echo "$NET.${1#n}"; fi; }

# The first process of a running host. It names the host's directory, so a stale id is never signalled.
init_of() {
    local pid
    [[ -s $dir/hosts/$1/pid ]] && pid=$(<"$dir/hosts/$1/pid") &&
        grep -qsazxF -- "$dir/hosts/$1" "/proc/$pid/cmdline" && echo "$pid"
}
is_up() { init_of "$1" >/dev/null; }
is_down() { ! is_up "$1"; }
all_idle() { [[ $(inside head timeout 5 sinfo -h -o %T 2>/dev/null) == idle ]]; }

inside() {
    local pid
    pid=$(init_of "$1") || die "$1 is not running"
    nsenter --target "$pid" --net --uts --ipc --mount --pid -- "${@:2}"
}

# Keep daemons off the caller's pipes.
launch() { inside "$@" </dev/null >>"$dir/log/start.log" 2>&1 || die "$2 failed on $1"; }

build_file_system() {
    local flags
    read -ra flags < <(pkg-config --cflags --libs fuse3)
    gcc -O1 -o "$dir/cachefs" "$(dirname "$0")/cluster-sandbox-fs.c" "${flags[@]}"
}

write_config() {
    local nodes=$1 host
    echo "${SANDBOX_CACHE:-30}" >"$dir/cache"
    printf '%s: files\n' passwd group hosts >"$dir/etc/nsswitch.conf"
    echo "127.0.0.1 localhost" >"$dir/etc/hosts"
    for host in head $(seq -f n%g "$nodes"); do
        mkdir -p "$dir/hosts/$host"/{spool,tmp,unmounted}
        echo "$(address "$host") $host" >>"$dir/etc/hosts"
    done
    # Jobs pass their environment on, so a node with a true clock must unset what another has set.
    cat >"$dir/task-prolog" <<PROLOG
#!/bin/sh
cat $dir/local/skew 2>/dev/null || printf 'unset %s\n' LD_PRELOAD FAKETIME
PROLOG
    printf '#!/bin/sh\n! test -e %s\n' "$dir/local/prolog" >"$dir/prolog"
    chmod +x "$dir/prolog" "$dir/task-prolog"
    cat >"$SLURM_CONF" <<CONF
ClusterName=sandbox
SlurmctldHost=head
SlurmUser=root
AuthInfo=socket=$dir/local/munge.sock,cred_expire=10
StateSaveLocation=$dir/state
SlurmdSpoolDir=$dir/local/spool
TmpFS=$dir/local/tmp
SlurmctldPidFile=$dir/local/slurmctld.pid
SlurmdPidFile=$dir/local/slurmd.pid
SlurmctldLogFile=$dir/log/slurmctld.log
SlurmdLogFile=$dir/log/slurmd-%n.log
JobCompType=jobcomp/filetxt
JobCompLoc=$dir/log/jobs.log
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
Prolog=$dir/prolog
TaskProlog=$dir/task-prolog
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdTimeout=${SANDBOX_NODE_TIMEOUT:-10}
MessageTimeout=5
ReturnToService=2
KillWait=5
MaxArraySize=${SANDBOX_MAX_ARRAY_SIZE:-1001}
NodeName=n[1-$nodes] CPUs=${SANDBOX_CPUS:-2} RealMemory=65536
PartitionName=sandbox Nodes=ALL Default=YES MaxTime=INFINITE State=UP
${SANDBOX_CONF:-}
CONF
}

mount_shared() { launch "$1" "$dir/cachefs" "$dir/export" "$(<"$dir/cache")" "$dir/shared" "$dir/local"; }

boot() {
    local host=$1 home=$dir/hosts/$1 file
    is_down "$host" || die "$host is running"
    # /proc is still the machine's when the first process notes its id. It then reaps orphans for ever.
    # shellcheck disable=SC2016
    setsid --fork unshare --net --uts --ipc --mount --pid --fork bash -c '
        read -r pid _ </proc/self/stat && mount -t proc proc /proc && echo "$pid" >"$0/pid" &&
        while :; do sleep 1d; done' "$home" </dev/null >>"$dir/log/start.log" 2>&1
    retry 60 is_up "$host" || die "cannot make namespaces"
    launch "$host" hostname "$host"
    launch "$host" mount -t tmpfs tmpfs /dev/shm
    launch "$host" mount --bind "$home" "$dir/local"
    for file in hosts nsswitch.conf; do launch "$host" mount --bind "$dir/etc/$file" "/etc/$file"; done
    launch "$host" mount --bind "$home/unmounted" "$dir/shared"
    mount_shared "$host"
    if [[ $host == head ]]; then
        launch head ip link add eth0 type bridge
    else
        inside head ip link delete "$host" 2>/dev/null || true
        nsenter --target "$(init_of head)" --net ip link add "$host" master eth0 up type veth \
            peer name eth0 address "$(printf '02:00:00:00:00:%02x' "${host#n}")" netns "$(init_of "$host")"
    fi
    launch "$host" ip address add "$(address "$host")/24" dev eth0
    launch "$host" ip link set eth0 up
    launch "$host" ip link set lo up
    rm -f "$home"/{munge.sock*,*.pid}
    launch "$host" munged --key-file="$dir/munge/key" --seed-file="$dir/munge/$host.seed" \
        --socket="$dir/local/munge.sock" --pid-file="$dir/local/munged.pid" --log-file="$dir/log/munged-$host.log"
    if [[ $host == head ]]; then launch head slurmctld; else launch "$host" slurmd; fi
}

# When the first process of a namespace dies, the kernel kills all others in it.
crash() {
    local pid
    pid=$(init_of "$1") || return 0
    kill -KILL "$pid"
    retry 20 test ! -e "/proc/$pid" || die "$1 does not end"
}

# link NODE up|down SIGNAL: its port of the bridge, and its file system.
link() {
    local pid child
    pid=$(init_of "$1") || die "$1 is not running"
    inside head ip link set "$1" "$2"
    for child in $(<"/proc/$pid/task/$pid/children"); do
        if [[ /proc/$child/exe -ef $dir/cachefs ]]; then kill "-$3" "$child"; fi
    done
}

# The daemons keep their ports, so Slurm takes the node to be well.
drop() {
    inside "$1" nft -f - <<RULES
table inet sandbox {
    chain input {
        type filter hook input priority 0
        iifname "lo" accept
        tcp sport { 6817, 6818 } accept
        tcp dport { 6817, 6818 } accept
        meta l4proto tcp drop
    }
}
RULES
}

heal() {
    if [[ -e $dir/hosts/$1/prolog ]]; then
        inside head scontrol update NodeName="$1" State=RESUME 2>/dev/null || true # it may not have been drained
    fi
    rm -f "$dir/hosts/$1"/{stale,quota,prolog}
    inside "$1" nft delete table inet sandbox 2>/dev/null || true
    [[ $1 == head ]] || link "$1" up CONT
}

halt() { inside head bash -c "kill -KILL $(<"$dir/hosts/head/slurmctld.pid")"; }

skew() {
    local library=(/usr/lib/*/faketime/libfaketimeMT.so.1)
    [[ -f ${library[0]} ]] || die "faketime is not installed"
    printf 'export %s\n' "LD_PRELOAD=${library[0]}" "FAKETIME=$2" DONT_FAKE_MONOTONIC=1 >"$dir/hosts/$1/skew"
}

# on DIRECTORY HOST COMMAND...
on() {
    inside "$2" env --chdir="$1" TMPDIR="$dir/local/tmp" \
        OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 \
        OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader,tcp OMPI_MCA_mpi_yield_when_idle=1 "${@:3}"
}

check() {
    local tool
    [[ $EUID == 0 && -c /dev/fuse ]] || die "it needs root and /dev/fuse"
    for tool in munged mungekey slurmctld slurmd sinfo ip nft unshare nsenter gcc pkg-config; do
        command -v "$tool" >/dev/null || die "$tool is not installed"
    done
    pkg-config --exists fuse3 || die "libfuse3-dev is not installed"
    unshare --net --uts --ipc --mount --pid --fork sh -c \
        'exec 3<>/dev/fuse && mount -t proc proc /proc && ip link add type bridge && ip link add type veth' ||
        die "root may not open /dev/fuse, or make namespaces and network devices"
}

start() {
    local host nodes=${SANDBOX_NODES:-4}
    check
    # Unix socket paths are limited to 107 bytes; slurm.conf splits on blanks.
    [[ $dir =~ ^[A-Za-z0-9_./-]{2,60}$ ]] || die "DIR must be at most 60 characters of A-Z a-z 0-9 _ . / -"
    [[ ! -e $dir || -z $(ls -A "$dir") ]] || die "$dir is not empty"
    umask 022
    mkdir -p "$dir"/{etc,export,hosts,local,log,shared,state}
    chmod 755 "$dir" # munged wants a world-searchable path to its socket
    mkdir -m 700 "$dir/munge"
    mungekey --create --keyfile="$dir/munge/key"
    build_file_system
    write_config "$nodes"

    trap 'tail -n 5 "$dir"/log/* >&2 || true; stop' EXIT
    for host in head $(seq -f n%g "$nodes"); do boot "$host"; done
    retry 120 all_idle || die "the nodes did not come up"
    trap - EXIT
}

stop() {
    local home
    for home in "$dir"/hosts/*; do crash "${home##*/}"; done
}

usage="usage: $0 check, or VERB DIR [HOST] ...; the head of the script lists the verbs"
if [[ $* == check ]]; then
    check
    exit
fi
(($# >= 2)) || die "$usage"
verb=$1 dir=$(realpath -m -- "$2")
shift 2
export SLURM_CONF=$dir/slurm.conf
[[ $verb == start || -f $SLURM_CONF && -x $dir/cachefs ]] || die "$dir is not a sandbox"
[[ $# == 0 || $1 =~ ^(head|n[0-9]+)$ && -d $dir/hosts/$1 ]] || die "there is no host $1"
case $verb/$# in
start/0) start ;;
stop/0) stop ;;
boot/1) boot "$1" ;;
crash/1) crash "$1" ;;
cut/1) link "$1" down STOP ;;
drop/1) drop "$1" ;;
unmount/1) inside "$1" umount --lazy "$dir/shared" ;;
mount/1) mount_shared "$1" ;;
stale/1 | quota/1 | prolog/1) touch "$dir/hosts/$1/$verb" ;;
heal/1) heal "$1" ;;
halt/0) halt ;;
resume/0) launch head slurmctld ;;
skew/2) skew "$@" ;;
on/[2-9] | on/[1-9][0-9]*) on "$dir/shared" "$@" ;;
here/[2-9] | here/[1-9][0-9]*) on "$PWD" "$@" ;;
*) die "$usage" ;;
esac
