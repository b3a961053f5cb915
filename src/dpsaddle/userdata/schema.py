"""What is declared about a table. Whatever a schema leaves out must be read off the rows."""

import math
from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    model_serializer,
    model_validator,
)

from dpsaddle.errors import InputError
from dpsaddle.support.names import canonical, parse_number
from dpsaddle.userdata.cells import fold, level_finder, level_key
from dpsaddle.userdata.complaints import Complaints, quoted

MOST_DECLARED_LEVELS = 10_000
GAP_LEVEL = "(missing)"
FORMAT_PARTS = {
    "decimal": "the decimal mark",
    "delimiter": "the delimiter",
    "encoding": "the encoding",
    "row_names": "that rows start with their names",
    "multiline": "that cells hold line breaks",
}


def _number(value: Any) -> float:
    try:
        return float(parse_number(value))
    except OverflowError:
        raise ValueError("the number is too large") from None


def _ends(value: Any) -> Any:
    ends = value.split(":") if isinstance(value, str) else value
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise ValueError("a range is two numbers with a decimal point, as [LOW, HIGH] or LOW:HIGH")
    return ends


def _ascending(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] > ends[1]:
        raise ValueError("a range must have LOW below HIGH")
    return ends


def _distinct(names: list[str]) -> list[str]:
    seen = set()
    for name in names:
        if fold(name) in seen:
            raise ValueError(f"{quoted(name)} is given twice")
        seen.add(fold(name))
    return names


def _distinct_keys(named: dict[str, Any]) -> dict[str, Any]:
    _distinct(list(named))
    return named


def _delimiter(text: str) -> str:
    text = {"tab": "\t", "\\t": "\t", "space": " "}.get(text.lower(), text)
    if len(text) != 1 or text.isalnum() or text in '"\r\n\0':
        raise ValueError("a delimiter is one sign other than a quote, or else tab or space")
    return text


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


Number = Annotated[float, BeforeValidator(_number)]
Range = Annotated[tuple[Number, Number], BeforeValidator(_ends), AfterValidator(_ascending)]
Names = Annotated[list[str], BeforeValidator(_as_list), AfterValidator(_distinct)]
Levels = Annotated[
    list[str], Field(min_length=1, max_length=MOST_DECLARED_LEVELS), AfterValidator(_distinct)
]
Missing = Annotated[Literal["refuse", "skip", "indicator"], BeforeValidator(canonical)]
BadCells = Annotated[Literal["refuse", "missing"], BeforeValidator(canonical)]
Mark = Literal[".", ","]


class Part(BaseModel):
    """A part is a mapping in one of our files."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    @model_validator(mode="before")
    @classmethod
    def _keys_as_typed(cls, content: Any) -> Any:
        if not isinstance(content, dict):
            return {} if content == "" else content
        _distinct([canonical(key) for key in content])
        return {canonical(key).replace("-", "_"): value for key, value in content.items()}

    @classmethod
    def checked(cls, content: Any, source: str) -> Self:
        try:
            return cls.model_validate(content)
        except ValidationError as error:
            complaints = Complaints()
            for fault in error.errors():
                place = quoted(".".join(map(str, fault["loc"])))
                complaints.add(
                    f"{source}{f', at {place}' if fault['loc'] else ''}: {_problem(fault)}"
                )
            complaints.refuse_if_any()
            raise

    def changed(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)

    def __setstate__(self, state: dict[Any, Any]) -> None:
        """One that an earlier version pickled lacks the later keys."""
        defaults = {key: field.default for key, field in type(self).model_fields.items()}
        super().__setstate__(state | {"__dict__": defaults | state["__dict__"]})


def _problem(fault: Any) -> str:
    if fault["type"] == "value_error":
        return str(fault["ctx"]["error"])[:200]
    known = {
        "extra_forbidden": "unknown key",
        "missing": "this key is required",
        "model_type": "must hold keys and their values",
    }
    return known.get(fault["type"], fault["msg"].replace("Input should", "must"))


class Drafted(Part):
    """These values were read off the rows.

    One that is still in use is not protected.
    """

    range: Range | None = None
    levels: Levels | None = None
    missing: Missing | None = None
    bad_cells: BadCells | None = None
    group_names: Levels | None = None
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    row_names: bool | None = None
    multiline: bool | None = None


class Draftable(Part):
    drafted: Drafted = Drafted()

    def decided(self, **values: Any) -> Self:
        """Add values that the rows gave. Drafting has no other way to use what it has seen."""
        return self.changed(**values, drafted=self.drafted.changed(**values))

    def is_as_drafted(self, key: str) -> bool:
        drafted = getattr(self.drafted, key)
        return drafted is not None and drafted == getattr(self, key)

    @model_serializer(mode="wrap")
    def _drafted_last(self, dump: Callable) -> dict[str, Any]:
        return dict(sorted(dump(self).items(), key=lambda item: item[0] == "drafted"))


class Column(Draftable):
    range: Range | None = None
    levels: Levels | None = None
    decimal: Mark | None = None  # if the file has no one mark
    missing: Missing | None = None
    fill: str | None = None  # stands in for a gap
    bad_cells: BadCells | None = None

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if self.range and self.levels:
            raise ValueError("give a range or levels, not both")
        if self.fill is not None:
            if self.missing:
                raise ValueError("give fill or missing, not both")
            if self.range:
                _number(self.fill)
            elif level_finder(self.levels or [])(self.fill) < 0:
                raise ValueError("fill must be one of the levels, or a number under a range")
        return self

    @property
    def has_drafted_levels(self) -> bool:
        return _same_levels(self.levels, self.drafted.levels)

    def as_drafted(self, name: str) -> list[str]:
        found = []
        if self.range and self.drafted.range:
            same = [
                own == drafted for own, drafted in zip(self.range, self.drafted.range, strict=True)
            ]
            if any(same):
                part = "" if all(same) else "the low end of " if same[0] else "the high end of "
                found.append(f"{part}the range of {name}")
        if self.has_drafted_levels:
            found.append(f"the levels of {name}")
        if self.is_as_drafted("missing"):
            found.append(f"that {name} has gaps")
        if self.is_as_drafted("bad_cells"):
            found.append(f"that {name} has bad cells")
        return found


class FileFormat(Draftable):
    columns: Annotated[list[str], Field(min_length=1)] | None = None  # for a file with no header
    delimiter: Annotated[str, AfterValidator(_delimiter)] | None = None
    decimal: Mark | None = None
    encoding: Annotated[str, Field(pattern=r"^[\w .:-]{1,40}$")] | None = None
    row_names: bool | None = None
    multiline: bool | None = None  # whether a quoted cell may hold line breaks


class Schema(Draftable):
    label: str | None = None
    positive: str | None = None
    against_rest: bool = False  # any other label is negative, among its levels or not
    groups: Names = []  # the columns that are crossed
    group_names: Levels | None = None  # the crossings that occur, if not all do
    shares: dict[str, Annotated[Number, Field(gt=0)]] | None = None
    features: Names | None = None  # by default, the columns that are neither label nor group
    missing: Missing = "refuse"
    bad_cells: BadCells = "refuse"
    file: FileFormat = FileFormat()
    columns: Annotated[dict[str, Column], AfterValidator(_distinct_keys)] = {}

    @model_validator(mode="after")
    def _shares_sum_to_one(self) -> Self:
        if self.shares is not None:
            _distinct([group_key(name) for name in self.shares])
            if not math.isclose(total := sum(self.shares.values()), 1, abs_tol=0.02):
                raise ValueError(f"group shares must sum to 1, not {total:g}")
        return self

    def column(self, name: str) -> Column:
        return self.columns.get(name, Column())

    def with_columns(self, columns: dict[str, Column]) -> Self:
        return self.changed(columns=self.columns | columns)

    def treatment(self, name: str) -> str:
        """Say what a gap in a feature does: refuse, skip, indicator or fill."""
        column = self.column(name)
        return "fill" if column.fill is not None else column.missing or self.missing

    def takes_bad_cells(self, name: str) -> bool:
        return "missing" in (self.bad_cells, self.column(name).bad_cells)

    def decimal_mark(self, name: str) -> str:
        return self.file.decimal or self.column(name).decimal or "."

    @property
    def refuses_gaps(self) -> bool:
        return "refuse" in (self.missing, *(column.missing for column in self.columns.values()))

    def skipping_gaps(self) -> Self:
        """Skip gaps wherever they would be refused."""
        refusing = {n: c for n, c in self.columns.items() if c.missing == "refuse"}
        schema = self.with_columns({n: c.changed(missing="skip") for n, c in refusing.items()})
        return schema.changed(missing="skip") if self.missing == "refuse" else schema

    def classes(self) -> list[str]:
        """Give a complete schema's negative and positive label."""
        levels = self.column(self.label or "").levels or []
        return levels if len(levels) in (0, 2) else [f"not {levels[-1]}", levels[-1]]

    def unprotected(self) -> list[str]:
        """Give all that is still as the rows gave it."""
        columns, form = self.columns, self.file
        found = [item for name, column in columns.items() for item in column.as_drafted(name)]
        if not form.decimal and any(
            c.drafted.decimal == (c.decimal or ".") for c in columns.values()
        ):
            found.append(FORMAT_PARTS["decimal"])
        found += [what for key, what in FORMAT_PARTS.items() if form.is_as_drafted(key)]
        if _same_levels(self.group_names, self.drafted.group_names):
            found.append("the groups")
        return found

    def without_drafts(self) -> Self:
        """Fit to be published: a drafted value that was replaced is still a fact about the rows."""
        columns = {name: entry.changed(drafted=Drafted()) for name, entry in self.columns.items()}
        form = self.file.changed(drafted=Drafted())
        return self.changed(columns=columns, file=form, drafted=Drafted())

    def feature_ranges(self) -> dict[str, tuple[float, float]]:
        """Give a complete schema's features, as the model's coefficients are named and ordered."""
        ranges: dict[str, tuple[float, float]] = {}
        for name in self.features or ():
            column = self.columns[name]
            own = {name: column.range} if column.range else {}
            levels = [*(column.levels or ()), *[GAP_LEVEL] * (self.treatment(name) == "indicator")]
            for feature, ends in [*own.items(), *((f"{name}={v}", (0.0, 1.0)) for v in levels)]:
                if feature in ranges:
                    raise InputError(f"two features would be named {quoted(feature)}: rename one")
                ranges[feature] = ends
        return ranges


def _same_levels(levels: list[str] | None, drafted: list[str] | None) -> bool:
    return bool(levels) and {*map(level_key, levels or ())} == {*map(level_key, drafted or ())}


def group_key(name: str) -> str:
    """Give the form in which groups' names are compared."""
    return "/".join(map(level_key, name.split("/")))
