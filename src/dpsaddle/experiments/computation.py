"""The base of the kinds of experiment that are not sweeps over sizes."""

from abc import abstractmethod
from typing import ClassVar

from dpsaddle.methods.cost import Cost
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.experiment import Experiment
from dpsaddle.study.tables import RowsByTable


class Computation(Experiment):
    """A computation works out its rows itself, in named parts that can run as separate jobs."""

    rule = "certify_inequalities"
    # A JSON file that goes beside the tables: its name, and the name under which `compute` gives
    # the file's items, in place of a table's name.
    document: ClassVar[tuple[str, str] | None] = None

    @abstractmethod
    def parts(self, catalog: Catalog) -> dict[str, Cost]:
        """Give each part's cost by name, or raise InputError for keys that do not fit together."""

    @abstractmethod
    def compute(self, part: str, catalog: Catalog, seed: int) -> RowsByTable:
        """Compute the rows of one part, each with the name of its table."""
