"""The command line. It imports nothing heavy until a command runs."""

import argparse
import io
import json
import math
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from dpsaddle.errors import InputError, RunError
from dpsaddle.names import PAPER_METHODS, canonical, parse_number

NOISES = "paper, calibrated, printed, moments, zero or non-private"


def _number(text: str) -> float:
    try:
        return parse_number(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _method_options(add: Callable, method: str | None, noise: str, noises: str) -> None:
    methods = ", ".join(PAPER_METHODS) + (f" (default: {method})" if method else "")
    add("--method", type=canonical, default=method, required=not method, help=methods)
    add("--epsilon", type=_number, required=True, help="the privacy parameter")
    add(
        "--eta",
        "--delta",
        type=_number,
        default=1e-5,
        help="its failure probability (default: 1e-5)",
    )
    add("--noise", type=canonical, default=noise, help=f"{noises} (default: {noise})")
    add(
        "--tuning",
        type=canonical,
        default="paper",
        help="paper, or bound: minimise the explicit bound",
    )
    add(
        "--inner-solver",
        type=canonical,
        default="oe",
        help="for NISPP: oe (default) or fixed-point",
    )


def _point_options(add: Callable) -> None:
    _method_options(add, None, "paper", NOISES)
    add("--n", type=_number, required=True, help="rows; 2^20 is a number too")
    add("--full-batch", action="store_true", help="for nseg-multi: read all rows in each step")
    add("--plugin", action="append", default=[], metavar="FILE", help="with your method or problem")


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="dpsaddle",
        description="Private variational inequalities and saddle points: NSEG and NISPP.",
    )
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str) -> Callable:
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.add_argument("--json", action="store_true", help="print one JSON object")
        return sub.add_argument

    add = command("plan", "show a run's parameters, explicit bound and accounted epsilon")
    _point_options(add)
    add("--d", type=_number, required=True, help="dimension")
    add("--M", type=_number, default=1.0, help="bound on a row's operator (default: 1)")
    add("--L", type=_number, default=0.0, help="its Lipschitz constant (default: 0)")
    add("--D", type=_number, default=2.0, help="the domain's diameter (default: 2)")

    add = command("run", "run one point and measure its gaps")
    _point_options(add)
    add("--d", type=_number, help="dimension; a table sets its own")
    add(
        "--problem",
        type=canonical,
        default="constant",
        help="constant (default), bilinear, matrix-game, affine, worst-group, ...",
    )
    add("--signal", type=_number, help="strength of the rows' mean, from 0 to 1 (default: 0.9)")
    add(
        "--option",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="an option of the problem",
    )
    add("--replicates", type=_number, default=16, help="independent runs (default: 16)")
    add(
        "--datasets",
        type=_number,
        help="for each replicate's weak gap (default: 8, or 1 on constant)",
    )
    add("--data", choices=("sample", "population", "neighbours", "training"), default="sample")
    add(
        "--seed",
        type=_number,
        default=0,
        help="a study's seed gives that study's numbers (default: 0)",
    )
    add("--max-minutes", type=_number, default=60, help="refuse a longer run (default: 60)")
    add("--max-memory-mb", type=_number, default=2000, help="refuse a larger run (default: 2000)")

    add = command("fit", "train a private worst-group logistic model on a CSV file")
    add("file")
    add("--label", required=True, metavar="COL", help="the column with two classes")
    add("--group", required=True, action="append", metavar="COL", help="repeat it to cross columns")
    _method_options(add, "auto", "calibrated", "calibrated or paper")
    add(
        "--range",
        action="append",
        default=[],
        metavar="COL=LOW:HIGH",
        help="a public range; values are clipped to it",
    )
    add(
        "--share",
        action="append",
        default=[],
        metavar="GROUP=SHARE",
        help="a group's public share of the rows",
    )
    add(
        "--levels",
        action="append",
        default=[],
        metavar="COL=A,B",
        help="a text column's public levels",
    )
    add(
        "--ignore",
        action="append",
        default=[],
        metavar="COL",
        help="a column that is not a feature",
    )
    add(
        "--positive",
        metavar="VALUE",
        help="the label to predict (default: 1, yes, or the later in order)",
    )
    add(
        "--decimal",
        choices=(".", ","),
        metavar="MARK",
        help="the decimal mark, where it is ambiguous",
    )
    add("--encoding", help="such as cp1250 (default: detected)")
    add(
        "--drop-missing",
        action="store_true",
        help="drop rows with missing values, and say how many",
    )
    add(
        "--radius",
        type=_number,
        default=4.0,
        help="of the ball of scaled coefficients (default: 4)",
    )
    add("--diagnostics", action="store_true", help="add training losses, which are NOT private")
    add("--seed", type=_number, help="for tests only: whoever knows it can remove the noise")
    add("--max-minutes", type=_number, default=60, help="refuse a longer run (default: 60)")

    add = command("init", "write a study folder in which snakemake runs")
    add("directory")

    add = command("lemma", "rerun the saved worst instances of the lemmas")
    add("file", help="a study's lemma_instances.json")
    add("--claim", help="such as 'Algorithm 3' (default: all)")

    add = command("verify", "compare a finished study with reference tables")
    add("results", help="such as results/paper")
    add("reference", help="such as reference/paper")
    return parser


def _plain(value: Any) -> Any:
    """JSON has no NaN and no infinity."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _inline(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, dict):
        return ", ".join(f"{key} {_inline(item)}" for key, item in value.items())
    if isinstance(value, float):
        return f"{value:.6g}"
    text = "none" if value is None else str(value)
    return "".join(
        c if c.isprintable() else "?" for c in text
    )  # a file's text must not steer the terminal


def _summary(output: dict[str, Any], indent: str = "") -> list[str]:
    lines, width = [], max(map(len, output), default=0)
    for key, value in output.items():
        name = indent + _inline(key)
        if isinstance(value, dict):
            lines += [name, *_summary(value, indent + "  ")] if value else []
        elif isinstance(value, list) and all(isinstance(item, str | dict) for item in value):
            lines += [name, *(f"{indent}  - {_inline(item)}" for item in value)] if value else []
        else:
            lines.append(f"{name:{width + len(indent)}}  {_inline(value)}")
    return lines


def main(arguments: Sequence[str] | None = None) -> int:
    options = build_parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        from dpsaddle import commands

        output = _plain(getattr(commands, options.command)(options))
    except (InputError, RunError) as error:
        print(f"dpsaddle {options.command}: error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    with suppress(BrokenPipeError):  # as in `| head`
        print(json.dumps(output) if options.json else "\n".join(_summary(output)), flush=True)
    return 1 if output.get("differences") else 0
