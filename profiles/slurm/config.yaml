# snakemake --profile profiles/slurm --configfile config/large.yaml
# Add your site's names with --default-resources slurm_account=NAME slurm_partition=NAME.
executor: slurm
jobs: 400
latency-wait: 60
cores: 1
retries: 1  # with twice the memory and time
