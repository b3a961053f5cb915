"""The base class of experiments, such as audits, that do not measure gaps over a grid of sizes."""

from abc import abstractmethod
from typing import ClassVar

from dpsaddle.methods.cost import Cost
from dpsaddle.study.config.catalog import Catalog
from dpsaddle.study.config.experiment import Experiment
from dpsaddle.study.tables import RowsByTable


class Computation(Experiment):
    """A computation is an experiment that computes its table rows directly, in separate pieces."""

    rule = "certify_inequalities"
    # A JSON file that goes beside the tables: its name, and the name under which `compute` gives
    # the file's items, in place of a table's name.
    document: ClassVar[tuple[str, str] | None] = None

    @abstractmethod
    def parts(self, catalog: Catalog) -> dict[str, Cost]:
        """Check this experiment's keys, and estimate each of its pieces' time and memory."""

    @abstractmethod
    def compute(self, part: str, catalog: Catalog, seed: int) -> RowsByTable:
        """Do the piece of work named `part`, and yield its results as (table name, row) pairs."""
