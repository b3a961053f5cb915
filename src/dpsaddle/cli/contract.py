"""The command `contract`, which checks a user's plug-in."""

from argparse import Namespace

from dpsaddle.cli.options import AddCommand, count, given_options
from dpsaddle.cli.printing import Output


def add_commands(command: AddCommand) -> None:
    add = command(contract, "check that a plug-in's methods and problems do what they declare")
    add("file", help="the plug-in")
    add("--d", type=count, help="for its problems (default: the first of a few that they accept)")
    add("--option", action="append", default=[], metavar="KEY=VALUE", help="of its problems")
    add("--method-option", action="append", default=[], metavar="KEY=VALUE", help="of its methods")


def contract(options: Namespace) -> Output:
    from dpsaddle.experiments.contract import check_plugin

    given = (given_options(options, flag) for flag in ("--option", "--method-option"))
    checks = check_plugin(options.file, options.d, *given)
    failures = [
        f"{name}: {check}"
        for name, own in checks.items()
        for check in own
        if own[check] != "passes"
    ]
    result = f"{len(failures)} failed" if failures else "every check passes"
    return {"checks": checks, "failures": failures, "result": result}
