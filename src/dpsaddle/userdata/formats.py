"""Tables that are not text: Parquet, Feather and Stata files become CSV, and others are named."""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from dpsaddle.errors import InputError
from dpsaddle.support.user_files import File, start_of
from dpsaddle.userdata.reading import MOST_BYTES, PIECE_CELLS, require_size

UNREAD = {  # by how they start
    rb"\xd0\xcf\x11\xe0": ("an Excel workbook", "read_excel"),
    rb"\$FL[23]@": ("an SPSS file", "read_spss"),
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}": ("a SAS file", "read_sas"),
    rb"\x89HDF": ("an HDF5 file", "read_hdf"),
    rb"ORC[\0-\x08\x0b-\x1f]": ("an ORC file", "read_orc"),
    rb"FEA1\0": ("a Feather file of version 1", "read_feather"),
    rb"\x80[\x02-\x05]": ("a pickle", "read_pickle"),
    rb"SQLite format 3\0": ("an SQLite database", None),
    rb"(RDX\d\n)?X\n\0": ("an R data file", None),
    rb"\xff\xff\xff\xff": ("an Arrow stream", None),
}


def as_csv(file: File, path: Path, decimal: str) -> Iterator[bytes] | None:
    """Convert it to a header and a line for each row; give None for a file that is text already."""
    start = start_of(file)
    for mark, (name, reader) in UNREAD.items():
        if re.match(mark, start):
            raise InputError(f"{path} is {name}, not text: {_conversion(reader)}")
    if re.match(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01", start):
        return _written(_stata(file), decimal)
    for mark, name, batches in ((b"PAR1\x15", "Parquet", _parquet), (b"ARROW1\0", "Feather", _ipc)):
        if start.startswith(mark):
            if not find_spec("pyarrow"):
                advice = f"run `pip install pyarrow`, or {_conversion(f'read_{name.lower()}')}"
                raise InputError(f"{path} is a {name} file: {advice}")
            return _written(_arrow(batches, file), decimal)
    return None


def _conversion(reader: str | None) -> str:
    how = f", as by pandas.{reader}(FILE).to_csv('table.csv', index=False)" if reader else ""
    return f"save it as CSV{how}"


def _stata(file: File) -> Iterator[Any]:
    import pandas as pd

    with warnings.catch_warnings(action="ignore"):  # of a cell's encoding
        frame = pd.read_stata(file)
    yield frame


def _parquet(file: File) -> Iterator[Any]:
    from pyarrow import parquet

    about = parquet.read_metadata(file)
    require_size(about.num_rows, about.num_columns)
    _require_bytes(sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups)))
    # As a dictionary, a long text that every row repeats is held once.
    source = parquet.ParquetFile(file, read_dictionary=about.schema.names)
    yield from source.iter_batches(use_threads=False)


def _ipc(file: File) -> Iterator[Any]:
    from pyarrow import ipc

    source = ipc.open_file(file, options=ipc.IpcReadOptions(use_threads=False))
    batches, rows = range(source.num_record_batches), 0
    for batch in map(source.get_batch, batches):  # first, as converting takes far longer
        require_size(rows := rows + batch.num_rows, batch.num_columns)
    yield from map(source.get_batch, batches)


def _arrow(batches: Callable[[File], Iterator[Any]], file: File) -> Iterator[Any]:
    for batch in batches(file):
        batch.validate(full=True)  # or a damaged one could crash the conversion
        names = [name for name in batch.schema.names if not name.startswith("__index_level_")]
        # One null must not turn the other rows' 1 into 1.0.
        options = {"integer_object_nulls": True, "ignore_metadata": True, "use_threads": False}
        yield batch.select(names).to_pandas(**options)


def _written(frames: Iterable[Any], decimal: str) -> Iterator[bytes]:
    """Write it in pieces, so that the size limit stops a table before it fills the memory."""
    # Rows end in a character that no cell holds, and other line breaks become spaces.
    options = {"index": False, "decimal": decimal, "lineterminator": "\ud800"}
    for count, frame in enumerate(frames):
        coded = (column.value_counts() for _, column in frame.select_dtypes("category").items())
        _require_bytes(sum(len(str(text)) * n for counts in coded for text, n in counts.items()))
        step = PIECE_CELLS // (1 + frame.shape[1]) + 1
        for start in range(0, len(frame), step):
            text = frame.iloc[start : start + step].to_csv(header=not (count or start), **options)
            yield text.replace("\r", " ").replace("\n", " ").replace("\ud800", "\n").encode()


def _require_bytes(size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(f"the table is past the size limit of {MOST_BYTES / 2**20:g} MiB, as text")
