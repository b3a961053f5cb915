# Snakemake's lock would outlive `kill -9`; the Snakefile takes one that does not.
nolock: true
rerun-incomplete: true
scheduler: greedy
show-failed-logs: true

# Our logger comes with the package. Without that, the Snakefile says what to install.
__use_yte__: true
?if __import__("importlib.util").util.find_spec("snakemake_logger_plugin_dpsaddle"):
  logger: [dpsaddle]
