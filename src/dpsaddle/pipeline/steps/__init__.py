"""The functions that Snakemake's jobs run; each reads one job's inputs and writes its outputs."""
