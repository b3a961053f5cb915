"""The types of a config's keys, as people write them."""

import math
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

from dpsaddle.support.names import SAFE_NAME, SAFE_NAME_RULE, canonical, option_value, parse_number

MOST_GRID_POINTS = 1000


def _name(value: Any) -> str:
    if isinstance(value, bool | None) or not SAFE_NAME.fullmatch(str(value).strip()):
        raise ValueError(f"{value!r} is not a usable name: {SAFE_NAME_RULE}")
    return str(value).strip()


def _grid(value: Any) -> list[float]:
    """Read a number, a list, or {from, to, factor}."""
    if not isinstance(value, dict):
        values = [parse_number(item) for item in (value if isinstance(value, list) else [value])]
        if not values or len(set(values)) < len(values):
            raise ValueError("the list is empty, or holds a value twice")
        return sorted(values)
    if not {"from", "to"} <= value.keys() <= {"from", "to", "factor"}:
        raise ValueError("a range has the keys from, to and, if it is not 2, factor")
    first, last, factor = (parse_number(value.get(key, 2)) for key in ("from", "to", "factor"))
    if not 0 < first <= last or factor <= 1:
        raise ValueError("a range needs 0 < from <= to, and a factor above 1")
    count = math.floor(math.log(last / first, factor) + 1e-9) + 1
    if count > MOST_GRID_POINTS:
        raise ValueError(f"a range may hold at most {MOST_GRID_POINTS} points")
    return [parse_number(f"{first * factor**k:.15g}") for k in range(count)]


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
    """Describe a key for the config's schema, which sees it as it is typed."""
    return WithJsonSchema({"type": kinds, "description": description})


SPELLINGS = {"eta": "delta", "methods": "method"}
Number = BeforeValidator(parse_number)
Word = BeforeValidator(canonical)
OneOrList = BeforeValidator(
    lambda value: [value] if isinstance(value, str) else value, json_schema_input_type=str | list
)
NUMBER = _shown(["number", "string"], "such as 0.5, 1e-5, 2^14 or 1/16")
GRID = _shown(["number", "string", "array", "object"], "a number, a list, or {from, to, factor}")

Name = Annotated[str, BeforeValidator(_name), _shown(["string", "number"], SAFE_NAME_RULE)]
Positive = Annotated[float, Field(gt=0), Number, NUMBER]
Count = Annotated[int, Field(ge=1), Number, NUMBER]
Counts = Annotated[list[Count], BeforeValidator(_grid), GRID]
Positives = Annotated[list[Positive], BeforeValidator(_grid), GRID]
Replicates = Annotated[int, Field(ge=2), Number, NUMBER]
Share = Annotated[float, Field(gt=0, lt=1), Number, NUMBER]
Shares = Annotated[list[Share], BeforeValidator(_grid), GRID]
Eta = Annotated[Share, Field(validation_alias=AliasChoices("eta", "delta"))]
Names = Annotated[list[str], BeforeValidator(_names), _shown(["string", "array"], "one or a list")]
Methods = Annotated[Names, Field(validation_alias=AliasChoices("methods", "method"))]
ProblemKeys = Annotated[
    dict[str, Any],
    BeforeValidator(_problem),
    _shown(["string", "object"], "a name, or a mapping of name and the problem's options"),
]


def spelt(key: Any) -> Any:
    """Give a key in the spelling of its field."""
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
