"""What the Snakefile of version 0.3 calls first. Study folders hold copies of it."""

from dpsaddle.pipeline.workflow import ask_for_upgrade

StudyWorkflow = ask_for_upgrade
