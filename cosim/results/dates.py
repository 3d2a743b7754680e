"""The date and time on the clock for each row of the results."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from cosim.block import Array
from cosim.data.calendar.zones import clocks_ahead, find_zone, offset_text, standard_offset, zone_changes
from cosim.physics.time.calendar import DAY

if TYPE_CHECKING:
    import pandas as pd

TYPICAL_YEAR = 2001
"""Dates the typical calendar, as it has 365 days and begins on a Monday."""


def date_title(taken: Collection[str]) -> str:
    """The title of the column of dates, which gives way to an equation of that name."""
    title = "datetime"
    while title in taken:
        title += "_"
    return title


@dataclass(frozen=True)
class RunDates:
    """Turns the times of one run into dates."""

    year: int
    timezone: str
    start: float
    stop: float
    whole_seconds: bool = True

    @cached_property
    def _changes(self) -> Array:
        return zone_changes(self.timezone, self.year, self.start, self.stop)

    def _dated(self, seconds: Array) -> NDArray[np.datetime64]:
        def after(origin: Any, seconds: Array) -> NDArray[np.datetime64]:
            return np.asarray(origin + np.round(seconds * 1000).astype("timedelta64[ms]"))

        if self.year:
            return after(np.datetime64(self.year - 1970, "Y"), seconds)
        years, rest = np.divmod(seconds, 365 * DAY)
        new_years = (years + TYPICAL_YEAR - 1970).astype("datetime64[Y]")
        # The typical calendar has no 29 February, so from March on it counts from the next new year.
        return np.where(rest < 59 * DAY, after(new_years, rest), after(new_years + 1, rest - 365 * DAY))

    def on_the_clock(self, times: Array) -> NDArray[np.datetime64]:
        """Without a zone, so an hour repeats where the clocks go back."""
        return self._dated(times + clocks_ahead(self._changes, times))

    def texts(self, times: Array) -> list[bytes]:
        """Such as 2023-07-15 08:00:00, followed by the offset from UTC where the run has a time zone."""
        dates = np.datetime_as_string(self.on_the_clock(times), "s" if self.whole_seconds else "ms")
        texts = "\n".join(dates.tolist()).replace("T", " ").encode().split(b"\n")
        if not self.timezone:
            return texts
        offsets = (clocks_ahead(self._changes, times) + standard_offset(self.timezone, self.year)).tolist()
        written = {offset: offset_text(offset).encode() for offset in set(offsets)}
        return [text + written[offset] for text, offset in zip(texts, offsets, strict=True)]

    def index(self, times: Array) -> "pd.DatetimeIndex":
        """It has the run's time zone, if the run is in a real year."""
        import pandas as pd

        if not (self.timezone and self.year):
            return pd.DatetimeIndex(self.on_the_clock(times))
        in_utc = self._dated(times - standard_offset(self.timezone, self.year))
        return pd.DatetimeIndex(in_utc, tz="UTC").tz_convert(find_zone(self.timezone))
