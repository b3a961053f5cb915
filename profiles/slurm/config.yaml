# snakemake --profile profiles/slurm --configfile config/large.yaml
# Add your site's names with --default-resources slurm_account=NAME slurm_partition=NAME.
executor: slurm
jobs: 400
latency-wait: 60
# Short points already share a job. These stages take seconds, so they go twenty to a job.
groups:
  datasets: datasets
  gaps: gaps
group-components:
  datasets: 20
  gaps: 20
cores: 1
