"""Files with a day in each row and a column for each hour, half hour or quarter of an hour."""

import re
from collections import defaultdict
from collections.abc import Sequence

from cosim.data.text.dates import split_period, split_stamp

SLOTS_A_DAY = {23: 24, 24: 24, 25: 24, 46: 48, 48: 48, 50: 48, 92: 96, 96: 96, 100: 96, 144: 144, 288: 288}
"""By the number of a day's last period, which is another on a day when the clocks change."""
_NUMBERED = re.compile(
    r"((?:h|hh|he|hr|hour|hour ending|p|sp|period|interval|kwh|kw|value)?)[ _]?(\d{1,3})(?:[ _]?\(?kwh?\)?)?"
)
_CLOCKED = re.compile(r"(?:kwh?[ _])?\[?(\d[\d:apm .–-]*?)\]?(?:[ _]?\(?kwh?\)?)?")


def slot_columns(titles: Sequence[str]) -> dict[int, str]:
    """The columns that part a day, each with its number, time of day or span; empty in any other table."""
    if len(titles) < 25:
        return {}
    clocked: dict[int, str] = {}
    numbered: dict[str, dict[int, str]] = defaultdict(dict)
    for index, title in enumerate(titles):
        if number := _NUMBERED.fullmatch(title.lower()):
            numbered[number[1]][index] = str(int(number[2]))
        elif (clock := _CLOCKED.fullmatch(title.lower())) and (
            split_period(clock[1]) or (split_stamp(clock[1])[1] and not split_stamp(clock[1])[0])
        ):
            clocked[index] = clock[1]
    if len(clocked) in SLOTS_A_DAY and len(set(clocked.values())) > 0.9 * len(clocked):
        return clocked
    for family in numbered.values():
        numbers = [int(each) for each in family.values()]
        if len(numbers) in SLOTS_A_DAY and numbers == list(range(min(numbers[0], 1), numbers[-1] + 1)):
            return family
    return {}
