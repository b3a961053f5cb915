"""The name that version 0.3's Snakefile imports. Here that name asks the user to upgrade."""

from dpsaddle.pipeline.workflow import ask_for_upgrade

StudyWorkflow = ask_for_upgrade
