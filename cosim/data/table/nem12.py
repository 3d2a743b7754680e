"""Australia's NEM12 meter files, in which a record's first cell says what kind it is."""

import re
from dataclasses import replace
from pathlib import Path

from cosim.data.table.reader import Table, read_table
from cosim.data.text.files import read_text
from cosim.errors import InputError, Place

_CHANNEL, _DAY = "200", "300"
_MINUTES_A_DAY = 1440
# Some retailers leave out the header, and begin with a channel.
_OPENING = re.compile(r"\s*(?:100,NEM12,|200,\w{10,11},(?:\w*,){5}[kM]?(?:W|VAr?)h?,\d)", re.IGNORECASE)


def is_nem12(path: Path) -> bool:
    """Told by its first line."""
    return bool(_OPENING.match(read_text(path)))


def read_nem12(path: Path) -> Table:
    """A row for each interval of each channel."""
    table = read_table(path, header=False, decimal=".")
    rows, lines = [], []
    channel: list[str] = []
    for row, cells in enumerate(table.rows):
        if cells[0] == _CHANNEL:
            channel = cells
        elif cells[0] == _DAY:
            minutes = int(channel[8]) if len(channel) > 8 and channel[8] in ("5", "15", "30") else 0
            if not minutes or len(cells) < 2 + _MINUTES_A_DAY // minutes:
                raise InputError("the day does not fit the 200 record above it", table.place(row))
            for start, value in zip(range(0, _MINUTES_A_DAY, minutes), cells[2:], strict=False):
                # The market keeps Australian Eastern Standard Time in every state, all year.
                stamp = f"{cells[1]} {start // 60}:{start % 60:02}+10:00"
                rows.append([stamp, value, channel[7], f"NMI {channel[1]}", channel[4]])
                lines.append(table.lines[row])
    if not rows:
        raise InputError("the NEM12 file has no 300 record of readings", Place(str(table.path)))
    titles = ["Start", "Usage", "Unit", "Meter", "Channel"]
    return replace(table, titles=titles, units=[""] * len(titles), rows=rows, lines=lines)
