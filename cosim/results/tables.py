"""Writes rows of numbers as CSV or Parquet, chunk by chunk, and small mixed tables as CSV."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, BinaryIO

import numpy as np
import orjson

from cosim.block import Array
from cosim.errors import InputError
from cosim.results.dates import RunDates, date_title


def _as_text(cell: Any) -> Any:
    """A spreadsheet would run text that starts like a formula; an apostrophe keeps it text."""
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        try:
            float(cell)
        except ValueError:
            return f"'{cell}"
    return cell


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    """With commas and LF. Text that a spreadsheet would take for a formula stays text."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_as_text(cell) for cell in row] for row in rows)
    return text.getvalue()


class CsvWriter:
    def __init__(self, stream: BinaryIO, units: Mapping[str, str], dates: RunDates) -> None:
        self._stream, self._dates = stream, dates
        stream.write(csv_text([[*units, date_title(units)]]).encode())

    def write(self, rows: Array) -> None:
        """Each number has the fewest digits that read back to the same value."""
        # orjson prints the shortest digits that read back exactly, many times faster than numpy or pandas.
        nested = orjson.dumps(np.ascontiguousarray(rows), option=orjson.OPT_SERIALIZE_NUMPY)
        lines = zip(nested[2:-2].split(b"],["), self._dates.texts(rows[:, 0]), strict=True)
        self._stream.write(b"\n".join(map(b",".join, lines)))
        self._stream.write(b"\n")

    def close(self) -> None:
        """Only flushes, as the stream belongs to the output folder."""
        self._stream.flush()


class ParquetWriter:
    def __init__(self, stream: BinaryIO, units: Mapping[str, str], dates: RunDates) -> None:
        try:
            import pyarrow
            import pyarrow.parquet
        except ImportError:
            raise InputError(
                "Parquet needs pyarrow", hint="Install cosim with its `parquet` extra."
            ) from None
        fields = [
            pyarrow.field(name, pyarrow.float64(), metadata={"unit": unit}) for name, unit in units.items()
        ]
        kind = pyarrow.array(dates.index(np.zeros(1))).type
        fields.append(pyarrow.field(date_title(units), kind))
        self._dates = dates
        self._table = partial(pyarrow.table, schema=pyarrow.schema(fields))
        self._writer = pyarrow.parquet.ParquetWriter(stream, pyarrow.schema(fields))

    def write(self, rows: Array) -> None:
        self._writer.write_table(self._table([*rows.T, self._dates.index(rows[:, 0])]))

    def close(self) -> None:
        self._writer.close()
