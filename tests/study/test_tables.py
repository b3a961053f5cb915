"""A table's header, checks and comparison follow from its declaration."""

import pytest

from dpsaddle.study.tables.declarations import TABLES
from dpsaddle.study.tables.files import read_table, select, write_table


def test_a_misspelt_table_column_or_verdict_is_an_error_even_if_the_study_lacks_the_table():
    assert select({}, "rates", verdict="reproduced").empty
    with pytest.raises(KeyError, match="rate"):
        select({}, "rate")
    with pytest.raises(KeyError, match="no column 'verdikt'"):
        select({}, "rates", verdikt="reproduced")
    with pytest.raises(ValueError, match="'reproduces' is not a valid Verdict"):
        select({}, "rates", verdict=["flatter", "reproduces"])


def test_a_row_with_a_misspelt_column_or_verdict_is_not_written():
    with pytest.raises(KeyError, match="no column 'diference'"):
        TABLES["replay"].frame([{"method": "a", "diference": 0.0}])
    with pytest.raises(ValueError, match="'hold' is not a valid Verdict"):
        TABLES["replay"].frame([{"method": "a", "verdict": "hold"}])


def test_the_header_is_the_declared_one_and_text_stays_text(tmp_path):
    path = tmp_path / "replay.csv"
    write_table(
        path, TABLES["replay"].frame([{"difference": 0.5, "method": "NA", "experiment": "001"}])
    )
    assert path.read_text() == "experiment,method,difference,verdict\n001,NA,0.5,\n"
    assert read_table(path).iloc[0].tolist() == ["001", "NA", 0.5, ""]
