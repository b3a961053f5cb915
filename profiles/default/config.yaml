rerun-incomplete: true
scheduler: greedy
# Snakemake's own rate, over a longer span: its scheduler wakes many times in each, and takes a tenth of a core at 1 s.
max-jobs-per-timespan: 300/3s
show-failed-logs: true

__use_yte__: true
# Snakemake's lock would outlive `kill -9`, so our Snakefile takes one that does not. A project from
# snakedeploy has only workflow/Snakefile. It runs none of our hooks, and keeps Snakemake's lock.
nolock: ?__import__("os").path.exists("Snakefile") or not __import__("os").path.exists("workflow/Snakefile")
# Our logger comes with the package. Without that, the Snakefile says what to install.
?if __import__("importlib.util").util.find_spec("snakemake_logger_plugin_dpsaddle"):
  logger: [dpsaddle]
