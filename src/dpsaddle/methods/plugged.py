"""Check a user's method, and give it what it inherits from the paper's."""

import copy
from collections.abc import Mapping

from dpsaddle.errors import InputError
from dpsaddle.methods.base import Method
from dpsaddle.methods.builtin import METHODS
from dpsaddle.methods.plain import PlainMethod
from dpsaddle.support.names import PAPER_METHODS, canonical

ACCOUNTING = ("sharp_sensitivity", "sharpened", "accounted")


def plugged_in(given: type[Method] | Method) -> Method:
    own = given if isinstance(given, type) else type(given)
    if own.implements:
        own = _with_the_papers_claims(own)
    lacking = sorted(own.__abstractmethods__)
    if not hasattr(own, "name"):
        lacking.append("name")
    if lacking:
        raise InputError(f"{own.__name__} lacks {', '.join(lacking)}")
    if own.gap_kind not in ("strong", "weak"):
        raise InputError("gap_kind must be 'strong' or 'weak'")
    if own.releases not in ("operator", "iterate"):
        raise InputError("releases must be 'operator' or 'iterate'")
    if own.plain_seconds and own.releases != "operator":
        raise InputError(
            f"{own.__name__} sees only a noisy operator, so it cannot release iterates"
        )
    theirs = [cls for cls in own.__mro__ if not cls.__module__.startswith("dpsaddle.")]
    replaced = [name for name in ACCOUNTING for cls in theirs if name in vars(cls)]
    if replaced and issubclass(own, PlainMethod):
        raise InputError(
            f"{own.__name__} may not define {replaced[0]}: the sensitivity of noisy_operator is "
            "known. For a smaller one, clip the rows with Plan(..., clip=C)"
        )
    method = own() if isinstance(given, type) else copy.copy(given)
    method.__class__ = own
    claims = method.exponents
    if not (isinstance(claims, Mapping) and all(isinstance(key, tuple) for key in claims)):
        raise InputError('exponents must be written as {("statistical", "n"): -0.5, ...}')
    return method


def _with_the_papers_claims(own: type[Method]) -> type[Method]:
    """Give a plug-in all that it does not define, from the method that it implements."""
    claimed = canonical(own.implements)
    if claimed not in PAPER_METHODS:
        choices = ", ".join(PAPER_METHODS)
        raise InputError(f"implements must be one of {choices}, not {own.implements!r}")
    if loops := own.__abstractmethods__ - {"policy"}:  # or the checks would be of our loop
        raise InputError(f"{own.__name__} lacks {min(loops)}")
    papers = type(METHODS[claimed])
    names = {"implements": claimed, "__module__": own.__module__}
    return type(own.__name__, (own,) if issubclass(own, papers) else (own, papers), names)
