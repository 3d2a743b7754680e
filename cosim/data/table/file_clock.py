"""Moves the times of dated rows from the clock that the file keeps to the run's standard time."""

import re
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from cosim.block import Array
from cosim.data.calendar.zones import clocks_ahead, find_zone, offset_text, standard_offset, zone_changes
from cosim.data.table.time_column import END, WrittenTimes
from cosim.data.text.dates import utc_offset
from cosim.physics.time.calendar import DAY, HOUR, moment

STANDARD, CLOCK = "standard", "clock"
_IN_TITLES = {
    "UTC": "UTC",
    "GMT/BST": "Europe/London",
    "CET": "Europe/Brussels",
    "MEZ": "Europe/Brussels",
    "EET": "Europe/Helsinki",
    "WET": "Europe/Lisbon",
}
# One zone for each common rule, to recognise a change of the clocks by its date and hour.
_USUAL_RULES = (
    *("America/New_York", "Europe/Brussels", "Europe/London", "Europe/Helsinki"),
    *("Australia/Sydney", "Pacific/Auckland"),
)
SET_THE_ZONE = 'Set simulation.timezone, like "Europe/Berlin"'

Mask = NDArray[np.bool_]


@dataclass
class Placed:
    seconds: Array
    """NaN for a row whose time the clock never showed."""
    clock: str = ""
    """The file's clock, in words."""
    warnings: list[str] = field(default_factory=list)


def on_standard_time(found: WrittenTimes, title: str, blank: Mask, site: str, stated: str) -> Placed:
    """`site` is the run's time zone, and `stated` the deck's word on the file's; either may be empty.

    The rows are oldest first. `blank` marks those with no values, and `title` is that of the times.
    """
    if (offsets := _written_offsets(found, site)) is not None and not stated:
        return _from_offsets(found, offsets, site)
    if not found.dated or stated == STANDARD or not (found.year or stated):
        return Placed(found.seconds, "standard time" if site else "")
    titled = _zone_in_title(title)
    zone = site if stated == CLOCK else stated or titled or site
    if not zone or not (site or stated):
        return _without_zone(found, blank, titled)
    changes = _changes(found, zone)
    ahead = standard_offset(site or zone, found.year) - standard_offset(zone, found.year)
    if not stated and _runs_evenly_through(found, blank, changes):
        warning = (
            "the rows run evenly through a change of the clocks, so they are taken to be in standard time. "
            f'Give this unit timezone = "{STANDARD}" to confirm that, or "{CLOCK}" if they follow the clock.'
        )
        return Placed(found.seconds + ahead, f"the standard time of {zone}", [warning])
    return Placed(_undo_changes(found, blank, changes) + ahead, f"the clock of {zone}")


def _zone_in_title(title: str) -> str:
    if fixed := re.search(r"(?:UTC|GMT) ?[-+](?:0?\d|1[0-4])(?::?[0-5]\d)?\b", title):
        return fixed[0]
    named = (zone for name, zone in _IN_TITLES.items() if re.search(rf"(?<![A-Z]){name}(?![A-Z])", title))
    return next(named, "UTC" if re.search(r"(?i)(?<![a-z])(utc|gmt)(?![a-z])", title) else "")


def _written_offsets(found: WrittenTimes, site: str) -> Array | None:
    """Each row's offset from UTC, if every row gives one."""
    offsets = {zone: utc_offset(zone) for zone in set(found.zones or [""])}
    if site:
        # CST is one thing in Chicago, and another in Shanghai.
        for month in (1, 7):
            local = datetime(found.year or 2029, month, 1, tzinfo=find_zone(site))
            if (name := local.tzname() or "") in offsets and (offset := local.utcoffset()) is not None:
                offsets[name] = offset.total_seconds()
    return None if None in offsets.values() else np.array([offsets[zone] for zone in found.zones or ()])


def _from_offsets(found: WrittenTimes, offsets: Array, site: str) -> Placed:
    standard = standard_offset(site, found.year) if site else offsets.min()
    placed = Placed(found.seconds - offsets + standard, f"UTC{offset_text(offsets.min())}")
    if np.ptp(offsets):
        placed.clock += f" to {offset_text(offsets.max())}"
    if not site and np.ptp(offsets):
        placed.warnings.append(_moved_to_standard("the file's clock changes"))
    elif not site and not offsets.any():
        placed.warnings.append(_left_in_utc())
    return placed


def _moved_to_standard(cause: str) -> str:
    return (
        f"{cause}, so its rows were moved to standard time. "
        f"{SET_THE_ZONE}, for tariffs and schedules to change with it."
    )


def _left_in_utc() -> str:
    return f"the times are in UTC, and are taken as the site's own. {SET_THE_ZONE}, to convert them."


def _changes(found: WrittenTimes, zone: str) -> Array:
    return zone_changes(zone, found.year, found.seconds.min(), found.seconds.max())


def _crossed(found: WrittenTimes, changes: Array) -> list[tuple[float, float]]:
    """For each change among the rows, what the clock showed just before it and just after."""
    before, after = changes[0, 1:] + changes[1, :-1], changes[0, 1:] + changes[1, 1:]
    among = (np.minimum(before, after) <= found.seconds.max()) & (
        np.maximum(before, after) >= found.seconds.min()
    )
    return list(zip(before[among].tolist(), after[among].tolist(), strict=True))


def _runs_evenly_through(found: WrittenTimes, blank: Mask, changes: Array) -> bool:
    evenly = []
    for before, _ in _crossed(found, changes):
        near = np.abs(found.seconds - before) <= 2 * HOUR
        steps = np.diff(found.seconds[near & ~blank])
        counted = found.since_midnight is not None and found.since_midnight[near].any()
        if steps.size > 2:
            evenly.append(not counted and np.ptp(steps) < steps.min() / 2)
    return bool(evenly) and all(evenly)


def _undo_changes(found: WrittenTimes, blank: Mask, changes: Array) -> Array:
    wall = found.seconds
    by_clock = np.array([changes[0] + changes[1], changes[1]])
    standard = wall - clocks_ahead(by_clock, wall)
    for before, after in _crossed(found, changes):
        if after < before:
            rows = np.flatnonzero((wall >= after) & (wall <= before))
            standard[rows[_first_pass(wall[rows], before, found.marks)]] -= before - after
        else:
            skipped = (wall >= before) & (wall < after)
            # A period's end may be stamped on the old clock, and a start on the new one, an hour early.
            for shift in (0.0, after - before):
                rows = np.flatnonzero(skipped & ~blank)
                if not np.isin(standard[rows] - shift, standard[~skipped]).any():
                    standard[rows] -= shift
                    skipped[rows] = False
            standard[skipped] = np.nan
    if found.since_midnight is not None:
        midnights = wall - found.since_midnight
        counted = (found.since_midnight > 0) & (
            clocks_ahead(by_clock, midnights) != clocks_ahead(by_clock, midnights + DAY)
        )
        standard[counted] = (wall - clocks_ahead(by_clock, midnights))[counted]
    return standard


def _first_pass(wall: Array, turned_at: float, marks: str) -> Mask:
    """Which of the rows in the repeated hour were written before the clocks went back."""
    first = np.zeros(len(wall), np.bool_)
    first[np.unique(wall, return_index=True)[1]] = True
    first &= wall >= np.maximum.accumulate(wall)
    # The hour's end is shown once, unless the last period before the change is stamped with it too.
    if np.sum(wall == turned_at) == 1 and not (marks == END and len(wall) and wall[-1] < turned_at):
        first &= wall < turned_at
    return first


def _without_zone(found: WrittenTimes, blank: Mask, titled: str) -> Placed:
    """The stamps stand, unless the clocks go back among them: then the rows could not all be kept."""
    if titled == "UTC":
        return Placed(found.seconds, "UTC", [_left_in_utc()])
    wall, steps = found.seconds, np.diff(found.seconds)
    # In a column of plain stamps, a time given twice makes a jump.
    back = (steps < 0 if found.plain else steps <= 0) & (steps >= -HOUR)
    if not back.any() or np.mean(steps <= 0) > 0.4:
        return Placed(wall)
    candidates: list[tuple[bool, int, int, Array, list[tuple[float, float]]]] = []
    for zone in filter(None, (titled, *_USUAL_RULES)):
        changes = _changes(found, zone)
        standard = _undo_changes(found, blank, changes)
        pauses = np.diff(np.sort(standard[~np.isnan(standard)]))
        crossed = _crossed(found, changes)
        if any(after < before for before, after in crossed) and np.sum(pauses == 0) < back.sum():
            faults = np.sum(pauses != np.median(pauses)) + np.sum(np.isnan(standard) & ~blank)
            candidates.append((zone != titled, int(faults), len(candidates), standard, crossed))
    if not candidates:
        return Placed(wall)
    *_, standard, crossed = min(candidates)
    cause = f"the clocks go back on {moment(max(crossed, key=lambda pair: pair[0] - pair[1])[0], found.year)}"
    if not titled and np.ptp(wall) < DAY:
        # Nothing else in so short a file could be put out of step.
        warning = f"{cause}, so the rows after that were moved an hour later. {SET_THE_ZONE}."
        return Placed(standard + wall[0] - standard[0], "a clock that goes back", [warning])
    return Placed(standard, "a clock with daylight saving", [_moved_to_standard(f"in the file {cause}")])
