"""What a kind of experiment provides. Each kind is a module of `dpsaddle.experiments`."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar, Self

from pydantic import model_validator

from dpsaddle.methods.cost import Cost
from dpsaddle.study.analyse.evidence import Evidence
from dpsaddle.study.analyse.table_files import Row, Tables
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.fields import ConfigSection, Name

RowsByTable = Iterator[tuple[str, Row]]  # each with the name of its table
EvidenceByClaim = Iterator[tuple[str, Evidence]]  # each with the name of its claim


class Experiment(ConfigSection):
    """An experiment's fields are its config keys. A kind subclasses `Sweep` or `Computation`."""

    _entry: str = ""
    name: Name
    kind: str = "rate"

    rule: ClassVar[str]  # of the workflow, which does its work
    tables: ClassVar[tuple[str, ...]] = ()  # that it makes rows for
    rank: ClassVar[int] = 0  # rows and evidence of a lower rank come first

    @model_validator(mode="before")
    @classmethod
    def _without_cancelled_keys(cls, data: Any) -> Any:
        """`key: null` cancels a key that a YAML merge brought from another kind."""
        if not isinstance(data, dict):
            return data
        return {k: value for k, value in data.items() if value is not None or k in cls.model_fields}

    @property
    def entry(self) -> str:
        """Name the entry of the config that it is, or is a case of. Its cases share their jobs."""
        return self._entry or self.name

    def as_case_of(self, entry: str) -> Self:
        case = self.model_copy()
        case._entry = entry
        return case

    def own_keys(self) -> dict[str, Any]:
        return self.model_dump(exclude_unset=True)

    def takes(self, key: str) -> bool:
        """Say whether one value for the whole study can stand for this key."""
        own = getattr(self, key, [])
        return len(own) == 1 if isinstance(own, list) else True

    def keys_with(self, key: str, value: float) -> dict[str, Any]:
        """Give its keys with this value in place of all its own."""
        return self.own_keys() | {key: value}

    def own_tables(self) -> tuple[str, ...]:
        """Name those of `tables` that it fills with these keys."""
        return self.tables

    def uses(self) -> list[str]:
        """Name the methods and problems whose code its work depends on."""
        return []

    @classmethod
    def documents(cls, rows: dict[str, list[Row]]) -> dict[str, dict[str, Any]]:
        """Make the JSON files that go beside the tables, by name, from this kind's rows."""
        return {}

    @classmethod
    def evidence(cls, tables: Tables) -> EvidenceByClaim:
        """Say what its tables show of the paper's claims.

        It is asked even if a study lacks them.
        """
        return iter(())


class Computation(Experiment):
    """A computation works out its rows itself, in one job for each of its parts."""

    rule = "certify_inequalities"

    @abstractmethod
    def parts(self, catalog: Catalog) -> dict[str, Cost]:
        """Give each part's cost by name, or raise InputError for keys that do not fit together."""

    @abstractmethod
    def compute(self, part: str, catalog: Catalog, seed: int) -> RowsByTable:
        """Compute the rows of one part. They are stored as JSON."""
