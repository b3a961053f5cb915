"""A study as Snakemake's jobs.

The rules in `workflow/rules` say which job reads whose files. `planning` works out each job's
settings, `snakefile` answers the rules' questions, and `steps` holds what the jobs do.
"""

from dpsaddle.pipeline.workflow import Pipeline, installed_workflow

__all__ = ["Pipeline", "installed_workflow"]
