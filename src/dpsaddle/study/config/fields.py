"""The pydantic types that parse config values as people write them, such as 2^14 or 1/16."""

import math
import re
from collections.abc import Callable
from typing import Annotated, Any

from pydantic import (
    AliasChoices,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    WithJsonSchema,
    model_validator,
)

from dpsaddle.support.names import (
    SAFE_NAME,
    SAFE_NAME_RULE,
    canonical,
    option_value,
    parse_count,
    parse_number,
)

MOST_GRID_POINTS = 1000
PER_INCH = {"": 1.0, "in": 1.0, "cm": 2.54, "mm": 25.4, "pt": 72.27}
WIDTHS = (2.5, 20.0)  # of a figure, in inches


def _name(value: Any) -> str:
    if isinstance(value, bool | None) or not SAFE_NAME.fullmatch(str(value).strip()):
        raise ValueError(f"{value!r} is not a usable name: {SAFE_NAME_RULE}")
    return str(value).strip()


def _grid(value: Any, parse: Callable[[object], float] = parse_number) -> list[float]:
    """Read a grid of values, which is typed as a number, a list, or {from, to, factor}."""
    if not isinstance(value, dict):
        values = [parse(item) for item in (value if isinstance(value, list) else [value])]
        if not values or len(set(values)) < len(values):
            raise ValueError("the list is empty, or holds a value twice")
        return sorted(values)
    if not {"from", "to"} <= value.keys() <= {"from", "to", "factor"}:
        raise ValueError("a range has the keys from, to and, if it is not 2, factor")
    first, last = parse(value["from"]), parse(value["to"])
    factor = parse_number(value.get("factor", 2))
    if not 0 < first <= last or factor <= 1:
        raise ValueError("a range needs 0 < from <= to, and a factor above 1")
    if last / first > 1e300:
        raise ValueError("the ends of the range are too far apart")
    count = math.floor(math.log(last / first, factor) + 1e-9) + 1
    if count > MOST_GRID_POINTS:
        raise ValueError(f"a range may hold at most {MOST_GRID_POINTS} points")
    return [parse_number(f"{first * factor**k:.15g}") for k in range(count)]


def _inches(value: Any) -> float:
    typed = re.fullmatch(r"(.*?)\s*(in|cm|mm|pt|)", str(value).strip().lower())
    inches = parse_number(typed[1]) / PER_INCH[typed[2]] if typed else math.nan
    if not WIDTHS[0] <= inches <= WIDTHS[1]:
        raise ValueError(f"give {WIDTHS[0]:g} to {WIDTHS[1]:g} inches, or add cm, mm or pt")
    return inches


def _text(value: Any) -> Any:
    """Put a text on one line. A number becomes text, as `--config` turns digits into numbers."""
    return value if isinstance(value, bool | list | dict | None) else " ".join(str(value).split())


def _options(value: Any) -> Any:
    """Parse the config key `options` into a list of values for each option of a method."""
    if not isinstance(value, dict):
        return value
    grids = {}
    for key, given in value.items():
        items = _grid(given) if isinstance(given, dict) else given
        values = [
            option_value("", item) for item in (items if isinstance(items, list) else [items])
        ]
        if not values or any(values.count(item) > 1 for item in values):
            raise ValueError(f"{key}: the list is empty, or holds a value twice")
        grids[str(key)] = values
    return grids


def _names(value: Any) -> list[str]:
    names = [canonical(name) for name in (value if isinstance(value, list) else [value])]
    if not names or len(set(names)) < len(names):
        raise ValueError("the list is empty, or holds a name twice")
    return names


def _problem(value: Any) -> dict[str, Any]:
    given = value if isinstance(value, dict) else {"name": value}
    if "name" not in given:
        raise ValueError("give a name, or a mapping with the key name")
    options = {str(key): option_value(key, item) for key, item in given.items()}
    return options | {"name": canonical(given["name"])}


def _shown(kinds: list[str], description: str) -> WithJsonSchema:
    """Make the annotation that gives a config key its types and description in the JSON schema."""
    return WithJsonSchema({"type": kinds, "description": description})


SPELLINGS = {"eta": "delta", "methods": "method"}
Number = BeforeValidator(parse_number)
Whole = BeforeValidator(parse_count)
Grid = BeforeValidator(lambda value: _grid(value))
Word = BeforeValidator(canonical)
OneOrList = BeforeValidator(
    lambda value: [value] if isinstance(value, str) else value, json_schema_input_type=str | list
)
NUMBER = _shown(["number", "string"], "such as 0.5, 1e-5, 2^14 or 1/16")
GRID = _shown(["number", "string", "array", "object"], "a number, a list, or {from, to, factor}")

Name = Annotated[str, BeforeValidator(_name), _shown(["string", "number"], SAFE_NAME_RULE)]
Positive = Annotated[float, Field(gt=0), Number, NUMBER]
Count = Annotated[int, Field(ge=1), Whole, NUMBER]
Counts = Annotated[list[Count], BeforeValidator(lambda value: _grid(value, parse_count)), GRID]
Positives = Annotated[list[Positive], Grid, GRID]
Replicates = Annotated[int, Field(ge=2), Whole, NUMBER]
Share = Annotated[float, Field(gt=0, lt=1), Number, NUMBER]
Shares = Annotated[list[Share], Grid, GRID]
Eta = Annotated[Share, Field(validation_alias=AliasChoices("eta", "delta"))]
Names = Annotated[list[str], BeforeValidator(_names), _shown(["string", "array"], "one or a list")]
Methods = Annotated[Names, Field(validation_alias=AliasChoices("methods", "method"))]
Text = Annotated[
    str, Field(max_length=200), BeforeValidator(_text), _shown(["string", "number"], "text")
]
Inches = Annotated[float, BeforeValidator(_inches), _shown(["number", "string"], "such as 8.5cm")]
Options = Annotated[
    dict[str, list[Any]],
    BeforeValidator(_options),
    _shown(["object"], "a value or a grid for each option of a method"),
]
ProblemKeys = Annotated[
    dict[str, Any],
    BeforeValidator(_problem),
    _shown(["string", "object"], "a name, or a mapping of name and the problem's options"),
]


def spelt(key: Any) -> Any:
    """Give a key's main spelling: `delta` is `eta`, and `method` is `methods`."""
    return next((name for name, other in SPELLINGS.items() if other == key), key)


class ConfigSection(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _one_spelling(cls, data: Any) -> Any:
        for pair in SPELLINGS.items():
            if isinstance(data, dict) and all(key in data for key in pair):
                raise ValueError(f"{pair[0]} and {pair[1]} are the same key: give one")
        return data
