# Snakemake's lock would outlive `kill -9`; the Snakefile takes one that does not.
nolock: true
rerun-incomplete: true
scheduler: greedy
show-failed-logs: true
logger: [dpsaddle]
