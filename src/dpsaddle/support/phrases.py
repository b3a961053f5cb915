"""Numbers and counts as sentences give them, rounded so that a claim stays true."""

import math
from typing import Any


def tally(verdicts: Any, form: str = "{verdict} at {count}") -> str:
    """Count a column of verdicts in words, as in "holds at 3, vacuous at 1"."""
    counts = verdicts.value_counts().items()
    return ", ".join(form.format(verdict=verdict, count=count) for verdict, count in counts)


def with_and(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def signed(text: str) -> str:
    return text.replace("-", "−")


def two_digits(value: float) -> str:
    return f"{float(f'{value:.2g}'):g}"


def up_to_two_digits(value: float) -> float:
    """Round a positive number up to two significant digits."""
    unit = 10 ** (math.floor(math.log10(value)) - 1)
    return float(f"{math.ceil(round(value / unit, 9)) * unit:.10g}")


def rounded_up(value: float) -> str:
    """Round to two digits, so that "at most" stays true."""
    return f"{up_to_two_digits(value):,.10g}" if 0 < value < math.inf else f"{value:g}"


def rounded_down(value: float, digits: int = 2) -> str:
    """Round to this many decimals, so that "at least" stays true."""
    return f"{math.floor(10**digits * value) / 10**digits:.{digits}f}"


def largest_miss(ratios: Any) -> float:
    """Give how far a column of ratios gets from 1, in per cent, rounded up to a tenth."""
    miss = (ratios - 1).abs().max(skipna=False)
    return math.ceil(1000 * miss) / 10 if math.isfinite(miss) else float(miss)
