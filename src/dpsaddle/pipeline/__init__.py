"""Turn a study's config into Snakemake jobs, and carry out those jobs.

The rules in `workflow/rules` say which job reads whose files. `planning` works out each job's
settings, `snakefile` gives the rules their file names, and `steps` holds what the jobs do.
"""

from dpsaddle.pipeline.workflow import Pipeline, installed_workflow

__all__ = ["Pipeline", "installed_workflow"]
