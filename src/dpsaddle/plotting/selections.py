"""Rows that several figures and the page need."""

import pandas as pd

from dpsaddle.study.analyse.table_files import Tables
from dpsaddle.support.names import PAPER_METHODS

HEADLINE = ["table-1", "term", "strong-gap"]  # the roles of the exponents of the paper's methods
GAP_KEYS = ["experiment", "method", "gap_kind"]


def claimed_gaps(tables: Tables, claims: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """Give the gaps of each experiment, method and gap kind in `claims`, in its order, and with
    these further columns of it."""
    return claims[[*GAP_KEYS, *columns]].drop_duplicates().merge(tables["gaps"], on=GAP_KEYS)


def ordered_fits(fits: pd.DataFrame) -> pd.DataFrame:
    """Order the fits as Table 1 does."""
    ranks = [*HEADLINE, *PAPER_METHODS, "privacy", "statistical", "n", "d", "epsilon"]
    order = {name: f"{rank:02d}" for rank, name in enumerate(ranks)}
    keys = ["role", "method", "regime", "axis"]
    return fits.sort_values(keys, key=lambda column: column.map(lambda name: order.get(name, name)))
