"""The command line. Nothing heavy is imported until a command runs."""

import argparse
import io
import json
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress

from dpsaddle.cli import contract, design, models, points, studies
from dpsaddle.cli.printing import Aside, plain, summary
from dpsaddle.errors import InputError, RunError


class _Version(argparse.Action):
    """Unlike argparse's own, it looks the version up only when asked."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"dpsaddle {version('dpsaddle')}")
        parser.exit()


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="dpsaddle",
        description="Private variational inequalities and saddle points: NSEG and NISPP.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(function: Callable, purpose: str) -> Callable:
        sub = commands.add_parser(
            function.__name__, help=purpose, description=purpose, allow_abbrev=False
        )
        sub.add_argument("--json", action="store_true", help="print one JSON object")
        sub.set_defaults(function=function)
        return sub.add_argument

    for group in (points, models, studies, design, contract):
        group.add_commands(command)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    options = build_parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        output = plain(options.function(options))
    except (InputError, RunError) as error:
        print(f"dpsaddle {options.command}: error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    with suppress(BrokenPipeError):  # as in `| head`
        text = json.dumps(output) if options.json else "\n".join(summary(output))
        print(text, file=sys.stderr if isinstance(output, Aside) else sys.stdout, flush=True)
    return 1 if output.get("differences") or output.get("failures") else 0
