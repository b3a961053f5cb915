"""Numbers and settings as figures write them."""

import math
from fractions import Fraction

import numpy as np
import pandas as pd

from dpsaddle.support.phrases import signed
from dpsaddle.support.verdicts import Verdict

AXIS_LABELS = {"n": "rows n", "d": "dimension d", "epsilon": "privacy ε", "log": "ln(1/η)"}
SYMBOLS = {"n": "n", "d": "d", "epsilon": "ε"}
# Plain characters, because Matplotlib's mathematics is slow to typeset.
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def power(base: int, exponent: int) -> str:
    return f"{base}{str(exponent).translate(SUPERSCRIPTS)}"


def number(value: float) -> str:
    """Write it to three digits: 0.025, 300, 10⁻⁵ or 3×10⁶."""
    if value == 0 or 1e-3 <= abs(value) < 1e4 or not math.isfinite(value):
        return signed(f"{float(f'{value:.3g}'):g}")
    digits, exponent = f"{value:.2e}".split("e")
    factor = "" if float(digits) == 1 else signed(f"{float(digits):g}×")
    return factor + power(10, int(exponent))


def axis_value(axis: str, value: float) -> str:
    """Write a value of n, d or epsilon."""
    if axis == "epsilon":
        is_unit_fraction = value < 1 and math.log2(value).is_integer()
        return f"1/{1 / value:.0f}" if is_unit_fraction else number(value)
    if axis == "n" and value >= 2**10 and math.log2(value).is_integer():
        return power(2, int(math.log2(value)))
    return f"{value:,.0f}"


def fraction(exponent: float) -> str:
    near = Fraction(float(exponent)).limit_denominator(12)
    return signed(str(near) if abs(float(near) - exponent) < 1e-6 else f"{exponent:.3g}")


def plus_minus(value: float, high: float, digits: int = 2) -> str:
    """Write a fitted slope with the reach of its interval, whose upper end is `high`."""
    reach = f" ± {high - value:.{digits}f}" if math.isfinite(high) else ""
    return signed(f"{value:.{digits}f}{reach}") if math.isfinite(value) else "not fitted"


def finite(values: pd.Series) -> pd.Series:
    """Drop the ratios that had nothing to divide by."""
    return values[np.isfinite(values)]


def span(values: pd.Series, form: str) -> str:
    """Write their range, as in "1.1 to 4.0", or one number if its ends read the same."""
    low, high = (signed(format(value, form)) for value in (values.min(), values.max()))
    return low if low == high else f"{low} to {high}"


def percent_up(share: float) -> str:
    """Round it up, so that "at most" stays true."""
    digits = 1 if abs(share) < 0.1 else 0
    rounded = math.ceil(round(share * 10 ** (2 + digits), 6)) / 10**digits
    return signed(f"{rounded:.{digits}f} %")


def reproduced(fits: pd.DataFrame, noun: str) -> str:
    """Say how many rows of the table `rates` have that verdict, as in "5 of 6 windows"."""
    count = sum(fits["verdict"] == Verdict.REPRODUCED)
    text = f"{count} of {len(fits)} {noun}{'' if len(fits) == 1 else 's'}"
    # Or a study that is too small would seem to speak against the theory.
    undecided = sum(fits["verdict"] == Verdict.INCONCLUSIVE)
    return f"{text} ({undecided} inconclusive)" if undecided else text


def held_fixed(rows: pd.DataFrame) -> str:
    """Give those of n, d and epsilon that all these rows share."""
    first = rows.iloc[0]
    shared = [a for a in SYMBOLS if a in rows and a != first["axis"] and rows[a].nunique() == 1]
    noises = set(rows.get("noise", ()))
    if noises == {"non-private"} and "epsilon" in shared:
        shared.remove("epsilon")
    parts = [f"{SYMBOLS[axis]} = {axis_value(axis, first[axis])}" for axis in shared]
    if noises == {"zero"}:
        parts.append("no\N{NO-BREAK SPACE}noise")
    return ", ".join(parts)


def listed(*parts: str) -> str:
    """Put those that are not empty between commas."""
    return ", ".join(part for part in parts if part)
