"""Brings a table to one row for each time: chooses rows, and unfolds a day in each row."""

import re
from collections.abc import Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

import numpy as np

from cosim.data.table.cells import is_gap, looks_like_number
from cosim.data.table.reader import Table
from cosim.data.table.slots import SLOTS_A_DAY, slot_columns
from cosim.data.text.dates import looks_like_date, split_period, split_stamp
from cosim.errors import InputError, Place, suggest


def chosen_rows(table: Table, conditions: Sequence[str]) -> Table:
    """The rows that meet every condition, each like "Register = Import"; `*` stands for any text."""
    for condition in conditions:
        title, equals, wanted = (
            part.strip().strip("\"'") for part in condition.replace("==", "=").partition("=")
        )
        if not equals:
            raise InputError(f"'{condition}' is not COLUMN = TEXT", hint='Write it like "Register = Import".')
        index = table.column(title)
        cells = table.texts(index)
        pattern = wanted.lower().replace("[", "[[]")
        matching = {cell for cell in set(cells) if fnmatchcase(cell.lower(), pattern)}
        if not matching:
            message = f"no row has '{wanted}' in {table.describe(index)}"
            raise InputError(message, Place(str(table.path)), suggest(wanted, dict.fromkeys(cells)))
        table = table.taking([row for row, cell in enumerate(cells) if cell in matching])
    return table


def without_captions(table: Table, warnings: list[str]) -> Table:
    """Leaves out lines of words between the rows, such as the heading of each day."""
    if sum(not is_gap(cell) for cell in table.rows[0]) < 2:
        return table
    captions = [
        row
        for row, cells in enumerate(table.rows)
        if not any(cells[1:]) and re.match(r"[-*= ]*[^\W\d]{3}", cells[0]) and not looks_like_date(cells[0])
    ]
    if (
        not captions
        or not any(looks_like_date(cell) or split_period(cell) for cell in table.rows[0])
        or captions[0] == 0
    ):
        return table
    warnings.append(
        f"{len(captions)} line(s) of words were passed over; the first is {table.place(captions[0])}."
    )
    return table.taking(sorted(set(range(len(table.rows))) - set(captions)))


def unfolded(table: Table) -> Table:
    """Where each row is a day, a table with a row for each part of it: the date, the period and the value."""
    slots = slot_columns(table.titles)
    others = [index for index in range(len(table.titles)) if index not in slots]
    dated = [index for index in others if looks_like_date(table.rows[0][index])] if slots else []
    stamps = [split_stamp(cell) for cell in table.texts(dated[0])] if dated else []
    if not stamps or any(not day or (clock and clock[0]) for day, clock in stamps):
        return table
    # A number beside the day's readings is their total, or a count; text tells meters and registers apart.
    kept = [
        index
        for index in others
        if index not in dated and (index < min(slots) or not table.is_numeric(index))
        if not re.search("total|sum", table.titles[index], re.IGNORECASE)
    ]
    labels = list(slots.values())
    numbered, usual = looks_like_number(labels[0]), SLOTS_A_DAY[len(labels)]
    if re.fullmatch(r"0?0:00(:00)?|12:00 ?am", labels[-1]):
        labels[-1] = "24:00"
    ends = labels[-1].startswith("24:00")
    rows, lines = [], []
    for cells, (day, _), line in zip(table.rows, stamps, table.lines, strict=True):
        values = [cells[index] for index in slots]
        filled = max((count for count, cell in enumerate(values, 1) if not is_gap(cell)), default=0)
        # A day on which the clocks change has fewer or more periods.
        length = (
            filled if numbered and SLOTS_A_DAY.get(filled) == usual else usual if numbered else len(values)
        )
        rest = [cells[index] for index in kept]
        rows += [[day, label, value, *rest] for label, value in zip(labels[:length], values, strict=False)]
        lines += [line] * min(length, len(labels))
    period = "Period" if numbered else "End time" if ends else "Start time"
    totals = [title for title in table.titles if re.search("total|sum", title, re.IGNORECASE)]
    stated = re.search(r"kwh?\b|kwh?(?=_)", table.titles[min(slots)], re.IGNORECASE)
    if not (stated or table.units[min(slots)]) and totals and _adds_up(table, list(slots), totals[0]):
        stated = re.search("kwh", totals[0], re.IGNORECASE)
    unit = {"kw": "kW", "kwh": "kWh"}[stated[0].lower()] if stated else table.units[min(slots)]
    return replace(
        table,
        titles=[table.titles[dated[0]] or "Date", period, "value", *(table.titles[index] for index in kept)],
        units=["", "", unit, *(table.units[index] for index in kept)],
        rows=rows,
        lines=lines,
    )


def _adds_up(table: Table, columns: list[int], total: str) -> bool:
    """Whether a day's readings make its total, and so share that total's unit."""
    index = table.titles.index(total)
    if not table.is_numeric(index):
        return False
    whole = np.nansum([table.numbers(each) for each in columns])
    return bool(np.isclose(whole, np.nansum(table.numbers(index)), rtol=0.01))
