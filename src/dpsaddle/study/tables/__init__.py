"""The tables of results: what each one holds, and how tables are stored."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]  # by column; the table's declaration checks the names
RowsByTable = Iterator[tuple[str, Row]]  # each row follows the name of its table
Tables = dict[str, "pd.DataFrame"]
