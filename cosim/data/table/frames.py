"""Lets a pandas DataFrame or Series stand in for a table file, by writing it to one."""

import atexit
import hashlib
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

from cosim.atomic import write_atomically
from cosim.data.table.cells import looks_like_number
from cosim.data.table.time_column import is_time_title
from cosim.errors import InputError
from cosim.scratch import Scratch

_PREFIX = "cosim-frames-"


def frame_file(value: object) -> Path | None:
    """A file with the value's present content, which lasts as long as the process; None for anything else.

    Workers, saved cases and FMUs then deal with it as they do with any file.
    """
    pandas = sys.modules.get("pandas")
    if not (pandas and isinstance(value, pandas.DataFrame | pandas.Series)):
        return None
    text = "sep=,\n" + _timed(_titled(value)).to_csv(index=False, na_rep="NaN", lineterminator="\n")
    folder = hashlib.sha256(text.encode()).hexdigest()[:16]
    path = _scratch().path / folder / ("Series.csv" if value.ndim == 1 else "DataFrame.csv")
    if not path.is_file():
        write_atomically(path, text)
    return path


def is_frame_file(path: str | Path) -> bool:
    """Whether `frame_file` made it, so that its folder means nothing to a user."""
    return Path(path).parent.parent.name.startswith(_PREFIX)


@cache
def _scratch() -> Scratch:
    scratch = Scratch(Path(tempfile.gettempdir()), _PREFIX)
    atexit.register(scratch.remove)
    return scratch


def _titled(value: Any) -> Any:
    """A frame whose titles are words, with the units of `attrs["units"]`: one for all, or by column."""
    frame = value.to_frame("value" if value.name is None else value.name) if value.ndim == 1 else value
    units = value.attrs.get("units", {})
    if not isinstance(units, str | dict):
        raise InputError('attrs["units"] must be a unit, or a dict of them by column')
    titles = []
    for label in frame.columns:
        title = " ".join(map(str, label)) if isinstance(label, tuple) else str(label)
        title = f"column {title}" if looks_like_number(title) else title
        unit = units if isinstance(units, str) else units.get(label)
        titles.append(f"{title} [{unit}]" if unit else title)
    switches = {title: float for title, kind in zip(titles, frame.dtypes, strict=True) if kind.kind == "b"}
    return frame.set_axis(titles, axis="columns").astype(switches)


def _timed(frame: Any) -> Any:
    """With the index as its first column, unless that only counts the rows."""
    import pandas as pd

    index, title = frame.index, "time"
    if isinstance(index, pd.MultiIndex):
        return frame.reset_index(allow_duplicates=True)
    if isinstance(index, pd.PeriodIndex):
        index, title = index.start_time, "start time"
    if isinstance(index, pd.DatetimeIndex):
        title = index.name if isinstance(index.name, str) else title
        index = [each.isoformat() for each in index]
    elif isinstance(index, pd.TimedeltaIndex):
        index, title = index.total_seconds(), "time_s"
    elif isinstance(index.name, str) and is_time_title(index.name):
        title = index.name
    elif index.equals(pd.RangeIndex(len(index))) or any(map(is_time_title, frame.columns)):
        return frame
    elif index.dtype.kind in "iuf":
        title = "time_s"
    frame = frame.copy()
    frame.insert(0, title, list(index), allow_duplicates=True)
    return frame
