"""What the Snakefile in a user's study folder imports. An outdated one is told to upgrade."""

import sys
from typing import NoReturn

from dpsaddle.support.files import workflow_home


def installed_workflow() -> str:
    """Give the path of the Snakefile that comes with this installation."""
    return str(workflow_home() / "workflow" / "Snakefile")


def ask_for_upgrade(*_: object, **__: object) -> NoReturn:
    """Exit with a message that tells the user to upgrade a workflow made by an earlier version."""
    sys.exit(
        "This workflow is from an earlier dpsaddle. Run `dpsaddle init --upgrade .` in its "
        "folder: that keeps your configs, profiles, plug-ins and results."
    )


class Pipeline:
    from_config = staticmethod(ask_for_upgrade)


class Workflow:
    load = staticmethod(ask_for_upgrade)
