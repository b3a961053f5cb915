"""What the Snakefiles of versions 0.1 and 0.2 call first. Study folders hold copies of them."""

import sys
from typing import NoReturn


def ask_for_upgrade(*_: object, **__: object) -> NoReturn:
    sys.exit(
        "This workflow is from an earlier dpsaddle. Run `dpsaddle init --upgrade .` in its "
        "folder: that keeps your configs, profiles, plug-ins and results."
    )


class Pipeline:
    from_config = staticmethod(ask_for_upgrade)


class Workflow:
    load = staticmethod(ask_for_upgrade)
