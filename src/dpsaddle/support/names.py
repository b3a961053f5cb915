"""Names and numbers as people type them."""

import math
import re
from typing import Any

AXES = ("n", "d", "epsilon")  # the sizes in which a gap has exponents
LEAST_GAP = 1e-9  # a smaller gap is rounding error
PAPER_METHODS = ("nseg-single", "nseg-multi", "nispp-single", "nispp-multi")
IN_WORDS = {
    "nseg-single": "single-pass NSEG",
    "nseg-multi": "multipass NSEG",
    "nispp-single": "single-pass NISPP",
    "nispp-multi": "multipass NISPP",
}
BOX_GAME = "box-game"  # the problem on which Table 1 is measured
CUBE = "cube"  # the problem that attains the proved bounds
LEARNER = "whitened-descent"
TUNED_ON = ("401ksubs", "labsup", "twoyear", "fertil2", "happiness")  # the learner's first surveys
WORST_CLASS = "drift-rotation"  # the problem over whose members a worst case is sought
LATER_METHODS = (
    "nseg-certified",
    "nseg-batch",
    "optimistic-batch",
    "dp-sgda",
    "recursive",
    "recursive-printed",
)
SOLVE_METHODS = ("auto", *PAPER_METHODS, *LATER_METHODS)
PROBLEMS_IN_WORDS = {
    BOX_GAME: "the box game",
    CUBE: "the cube",
    "matrix-game": "the matrix game",
    "worst-group": "the logistic game",
}
NOISELESS = ("zero", "non-private")  # among the settings of `noise`
TEXT_OPTIONS = ("data", "label", "group", "ignore")  # a column may be named 2020

# Such a name is plain text in a path, a shell, a CSV cell and HTML.
SAFE_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,79}")
SAFE_NAME_RULE = "use up to 80 letters, digits, '.', '_' and '-', starting with a letter or digit"


def in_words(problem: str) -> str:
    """Name a problem as a sentence would."""
    return PROBLEMS_IN_WORDS.get(problem, problem)


def canonical(name: object) -> str:
    """Spell a name in our way: `NSEG_Multi` is `nseg-multi`."""
    return re.sub(r"[\s_]+", "-", str(name).strip().lower())


def parse_number(value: object) -> float:
    """Read a finite number, also written as `1e-5`, `2^14`, `2**14` or `1/16`.

    Whole ones are ints.
    """
    text = str(value).strip().replace("−", "-")
    try:
        if re.fullmatch(r"[-+]?\d+", text):
            return int(text)
        if match := re.fullmatch(r"([\d.]+)\s*(?:\^|\*\*)\s*([-+]?[\d.]+)", text):
            number = float(match[1]) ** float(match[2])
        else:
            numerator, slash, denominator = text.partition("/")
            number = float(numerator) / (float(denominator) if slash else 1)
    except (ValueError, ArithmeticError):
        number = math.nan
    if not math.isfinite(number):
        hint = ", without separators" if re.search(r"\d[,'’\s]\d", text) else ""
        raise ValueError(f"{value!r} is not a finite number (write 0.5, 1e-5, 2^14 or 1/16{hint})")
    return int(number) if number.is_integer() and abs(number) < 2**63 else number


def parse_count(value: object) -> float:
    """Read a number of things, which has no separator of thousands and fits a machine's integer."""
    if re.fullmatch(r"\d{1,3}(\.\d{3})+", text := str(value).strip()) and text[0] != "0":
        raise ValueError(f"the point in {text} may separate thousands: write a whole number")
    if (number := parse_number(value)) >= 2**63:
        raise ValueError(f"{text:.30} is too large to count: the limit is 2^63")
    return number


def option_value(key: str, value: Any) -> Any:
    """Read a problem's option, with numbers at any depth in place of texts that read as one."""
    if key in TEXT_OPTIONS:
        return [str(item) for item in value] if isinstance(value, list) else str(value)
    if isinstance(value, list):
        return [option_value("", item) for item in value]
    if isinstance(value, dict):
        return {name: option_value("", item) for name, item in value.items()}
    try:
        return parse_number(value)
    except ValueError:
        return value
