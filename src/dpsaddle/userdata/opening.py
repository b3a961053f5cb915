"""Open a user's table, however it was saved, and draft its format."""

import codecs
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from dpsaddle.errors import InputError
from dpsaddle.support.files import marked_encoding
from dpsaddle.support.user_files import File, blocks, opened, spooled, start_of
from dpsaddle.userdata import reading
from dpsaddle.userdata.cells import fold
from dpsaddle.userdata.complaints import Advice
from dpsaddle.userdata.formats import as_csv
from dpsaddle.userdata.header import draft_header, draft_multiline
from dpsaddle.userdata.records import Lines
from dpsaddle.userdata.schema import FileFormat, Schema
from dpsaddle.userdata.table import Progress, Table

WESTERN_NOTE = "read as cp1252; if names look wrong, give --encoding"


class TableFile:
    """An opened file has its finished `form`.

    `trained` is a model's, if the file is for that model.
    """

    def __init__(
        self, file: File, schema: Schema, wanted: Sequence[str], trained: FileFormat | None
    ) -> None:
        self._schema, self._is_for_model = schema, trained is not None
        is_strict, form = schema.bad_cells == "refuse", schema.file
        if trained:
            form = _as_trained(file, form, trained)
        self._lines = Lines(file, form.encoding, is_strict)
        self.header, form = self._find_header(wanted, form, trained or FileFormat())
        self.line_count, has_quotes = _survey(file)
        reading.require_size(self.line_count - 1, len(self.header.names))
        if has_quotes and form.multiline is None:
            form = draft_multiline(self._lines, self.header, form, is_strict)
        self.form = form

    def _find_header(
        self, wanted: Sequence[str], form: FileFormat, trained: FileFormat
    ) -> tuple[reading.Header, FileFormat]:
        """Find the header, or read the file as the training file if that had none, with or
        without its label."""
        attempts, errors = [form], []
        if trained.columns and not form.columns:
            unlabelled = [n for n in trained.columns if fold(n) != fold(self._schema.label or "")]
            attempts += [form.changed(columns=names) for names in (trained.columns, unlabelled)]
        for attempt in attempts:
            try:
                is_strict = self._schema.bad_cells == "refuse"
                return draft_header(self._lines, wanted, attempt, is_strict, trained.delimiter)
            except InputError as error:
                errors.append(error)
        raise errors[0]

    def read(self, advice: Advice, progress: Progress = None) -> Table:
        schema, header = self._schema.changed(file=self.form), self.header
        takes_gaps = {schema.missing, *map(schema.treatment, schema.columns)} != {"refuse"}
        keeps_empty_rows = takes_gaps and not self._is_for_model
        table = reading.read_table(self._lines, header, schema, advice, keeps_empty_rows, progress)
        if western := self._lines.first_western:
            table.is_western = True
            if self._is_for_model or (not self.form.columns and western <= header.start + 1):
                table.notes.append(WESTERN_NOTE)
        return table


@contextmanager
def open_table(
    path: Path, schema: Schema, wanted: Sequence[str] = (), trained: FileFormat | None = None
) -> Iterator[TableFile]:
    """Its header names the `wanted` columns, which by default are the label and the groups."""
    wanted = wanted if trained else [*filter(None, [schema.label]), *schema.groups]
    with ExitStack() as stack:
        file = stack.enter_context(opened(path, reading.MOST_BYTES))
        decimal = schema.file.decimal or (trained and trained.decimal) or "."
        if converted := as_csv(file, path, decimal):
            file = stack.enter_context(spooled(converted, path, reading.MOST_BYTES))
            schema = schema.changed(file=FileFormat().changed(delimiter=",", decimal=decimal))
        yield TableFile(file, schema, wanted, trained)


def _as_trained(file: File, form: FileFormat, trained: FileFormat) -> FileFormat:
    """The training file's code page stands in for Windows-1252, but Unicode is still recognised."""
    if form.multiline is None:
        form = form.changed(multiline=trained.multiline)
    if form.encoding or not trained.encoding or marked_encoding(start_of(file)):
        return form
    if "utf" not in trained.encoding.lower():
        try:
            deque(codecs.iterdecode(blocks(file), "utf-8"), maxlen=0)
        except UnicodeDecodeError:
            return form.changed(encoding=trained.encoding)
    return form


def _survey(file: File) -> tuple[int, bool]:
    """Count its lines, so that too large a table is refused before it is read, and look for
    quotes."""
    feeds = returns = has_quotes = 0
    file.seek(0)
    for block in blocks(file):
        feeds, returns = feeds + block.count(b"\n"), returns + block.count(b"\r")
        has_quotes |= b'"' in block
    return max(feeds, returns, 1), bool(has_quotes)
