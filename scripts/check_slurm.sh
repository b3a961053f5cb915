#!/usr/bin/env bash
# Run the smoke study through SLURM and locally, and compare the tables byte for byte.
# With --start, first start a one-node SLURM on loopback. That needs root and Debian's slurmctld,
# slurmd, slurm-client and munge, and is meant for a throw-away machine. That SLURM kills a job
# above its request, so each job's memory is measured, and a job is killed on purpose and retried.
set -euo pipefail
cd "$(dirname "$0")/.."
make .venv/with-slurm
export PATH=$PWD/.venv/bin:$PATH
# Inside the checkout, because the compute nodes must see it.
mkdir -p results
scratch=$(mktemp -d "$PWD/results/slurm-check.XXXXXX")
options=()
watch=()

if [ "${1:-}" = --start ]; then
    # The executor drops SLURM_CONF inside jobs, so the config must be in its default place.
    config=/etc/slurm/slurm.conf
    if [ -e $config ]; then
        echo "$config exists: run without --start to use that cluster" >&2
        exit 2
    fi
    trap 'kill $(jobs -p); rm -f $config' EXIT
    host=$(hostname -s)
    mkdir -p "$scratch/state" "$scratch/spool" /run/munge
    cat > $config <<EOF
ClusterName=check
SlurmctldHost=$host(127.0.0.1)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
MinJobAge=3600
JobAcctGatherType=jobacct_gather/linux
JobAcctGatherFrequency=task=1
JobAcctGatherParams=OverMemoryKill
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=ALL Default=YES State=UP
EOF
    munged --foreground --force > "$scratch/munged.log" 2>&1 &
    sleep 1
    slurmctld -D > "$scratch/slurmctld.log" 2>&1 &
    slurmd -D > "$scratch/slurmd.log" 2>&1 &
    sleep 5
    options=(--slurm-status-command squeue --slurm-no-account) # there is no accounting database
    options+=(--slurm-init-seconds-before-status-checks 5)
    watch=(python scripts/watch_slurm_memory.py)
fi

smoke=(snakemake --configfile config/smoke.yaml --directory)
"${smoke[@]}" "$scratch/local" --cores 2
options+=(--profile "$PWD/profiles/slurm")
"${watch[@]}" "${smoke[@]}" "$scratch/slurm" "${options[@]}" --retries 0
for table in "$scratch"/local/results/smoke/*.csv; do
    cmp "$table" "$scratch/slurm/results/smoke/$(basename "$table")"
done
echo "SLURM and the local run gave the same tables."
[ "${1:-}" = --start ] || exit 0

# This problem holds more than its job first asks for, and less than twice that.
mkdir "$scratch/greedy"
cat examples/location.py - > "$scratch/greedy/greedy.py" <<EOF
import time
Location.operator = lambda self: (np.ones(2**27), time.sleep(10), row_operator(pull))[-1]
EOF
cat > "$scratch/greedy/greedy.yaml" <<EOF
name: greedy
plugins: greedy.py
experiments: [{method: nseg-single, problem: location, n: 64, d: 2}]
EOF
snakemake results/greedy/gaps.csv --configfile "$scratch/greedy/greedy.yaml" \
    --directory "$scratch/greedy" "${options[@]}" 2>&1 | tee "$scratch/greedy.log"
grep -q "SLURM status is" "$scratch/greedy.log"
grep -qi "exceeded.*memory limit" "$scratch/greedy.log" "$scratch/slurmd.log"
echo "A job that was killed for its memory succeeded on a retry."
