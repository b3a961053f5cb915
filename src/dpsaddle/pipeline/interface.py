"""A stub that version 0.3's Snakefile imports, and that exits with a request to upgrade."""

from dpsaddle.pipeline.workflow import ask_for_upgrade

StudyWorkflow = ask_for_upgrade
