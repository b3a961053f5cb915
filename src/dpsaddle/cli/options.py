"""Options that several commands share."""

import argparse
import json
import math
from argparse import Namespace
from collections.abc import Callable
from typing import Any

from dpsaddle.errors import InputError
from dpsaddle.support.names import (
    LATER_METHODS,
    PAPER_METHODS,
    canonical,
    option_value,
    parse_count,
    parse_number,
)

# Adds a command, from its function and a summary, and gives its `add_argument`.
AddCommand = Callable[[Callable, str], Callable]
METHOD_KEYS = ("epsilon", "eta", "noise", "tuning", "inner_solver")


def number(text: str, parse: Callable[[str], float] = parse_number) -> float:
    try:
        return parse(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def count(text: str) -> float:
    return number(text, parse_count)


def number_or_infinity(text: str) -> float:
    return math.inf if text.strip().lower() in ("inf", "infinity", "∞") else number(text)


def method_options(add: Callable, method: str | None, noise: str, noises: str) -> None:
    methods = ", ".join((*PAPER_METHODS, *LATER_METHODS)) + (
        f" (default: {method})" if method else ""
    )
    add("--method", type=canonical, default=method, required=not method, help=methods)
    add("--epsilon", type=number, required=True, help="the privacy parameter")
    policy_options(add, noise, noises)


def policy_options(add: Callable, noise: str, noises: str, has_defaults: bool = True) -> None:
    """Without defaults, a command can tell whether --tuning and --inner-solver were given."""
    add(
        "--eta",
        "--delta",
        type=number,
        default=1e-5,
        help="its failure probability (default: 1e-5)",
    )
    add("--noise", type=canonical, default=noise, help=f"{noises} (default: {noise})")
    add(
        "--tuning",
        type=canonical,
        default="paper" if has_defaults else None,
        help="paper, or bound: minimise the explicit bound",
    )
    add(
        "--inner-solver",
        type=canonical,
        default="oe" if has_defaults else None,
        help="for NISPP: oe (default) or fixed-point",
    )


def plugin_options(add: Callable) -> None:
    repeated: dict[str, Any] = {"action": "append", "default": []}
    add("--method-option", **repeated, metavar="KEY=VALUE", help="an option of your method")
    add("--plugin", **repeated, metavar="FILE", help="with your method or problem")
    add("--folder", **repeated, metavar="DIR", help="where to look first for plug-ins and data")


def picked(options: Namespace, *keys: str) -> dict[str, Any]:
    return {key: getattr(options, key) for key in keys}


def pairs(flag: str, texts: list[str]) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts:
        key, equals, value = (
            text.partition("=") if flag.endswith("-option") else text.rpartition("=")
        )
        if not equals or key.strip() in found:
            raise InputError(f"{flag} takes NAME=VALUE, once for each name; got {text!r}")
        found[key.strip()] = value.strip()
    return found


def given_options(options: Namespace, flag: str) -> dict[str, Any]:
    """Read the KEY=VALUE pairs of `--option` or `--method-option`."""
    typed = pairs(flag, getattr(options, flag[2:].replace("-", "_")))
    return {key: option_value(key, _list_or_text(value)) for key, value in typed.items()}


def _list_or_text(value: str) -> Any:
    try:
        return (
            json.loads(value)
            if value.startswith(("[", "{")) or value in ("true", "false")
            else value
        )
    except ValueError:
        return value
