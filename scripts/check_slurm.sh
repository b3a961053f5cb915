#!/usr/bin/env bash
# Run the smoke study through SLURM and locally, and compare the tables byte for byte.
# With --start, first start a one-node SLURM on loopback. That needs root and Debian's slurmctld,
# slurmd, slurm-client and munge, and is meant for a throw-away machine.
set -euo pipefail
cd "$(dirname "$0")/.."
make .venv/with-slurm
export PATH=$PWD/.venv/bin:$PATH
# Inside the checkout, because the compute nodes must see it.
mkdir -p results
scratch=$(mktemp -d "$PWD/results/slurm-check.XXXXXX")
options=()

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
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=ALL Default=YES State=UP
EOF
    munged --foreground --force > "$scratch/munged.log" 2>&1 &
    sleep 1
    slurmctld -D > "$scratch/slurmctld.log" 2>&1 &
    slurmd -D > "$scratch/slurmd.log" 2>&1 &
    sleep 5
    options=(--slurm-status-command squeue --slurm-no-account) # there is no accounting database
fi

smoke=(snakemake --configfile config/smoke.yaml --directory)
"${smoke[@]}" "$scratch/local" --cores 2
"${smoke[@]}" "$scratch/slurm" --profile "$PWD/profiles/slurm" "${options[@]}"
for table in "$scratch"/local/results/smoke/*.csv; do
    cmp "$table" "$scratch/slurm/results/smoke/$(basename "$table")"
done
echo "SLURM and the local run gave the same tables."
