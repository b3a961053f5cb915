"""A study as Snakemake's jobs.

`planning` turns a config into jobs, `snakefile` answers the rules' questions about them, and
`steps` holds what each job does. A job reads no config: it gets its slice of it, and its files,
from its rule.
"""

from dpsaddle.pipeline.workflow import Pipeline

__all__ = ["Pipeline"]
