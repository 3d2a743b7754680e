"""Finds a building's cooling load and its other electricity among the columns of a table."""

import re
from dataclasses import dataclass

from cosim.block import quantities as q
from cosim.data.table.columns import read_unit
from cosim.data.table.measures import dimension_of, is_money
from cosim.data.table.reader import Table
from cosim.errors import InputError, Place

AUTO, NONE = "auto", "none"
_MOST_LISTED = 8


def _words(pattern: str) -> re.Pattern[str]:
    """Each alternative begins a word, and `$` ends one."""
    return re.compile(rf"(?<![^ ])(?:{pattern.replace('$', '(?![^ ])')})")


_COOLING = _words(
    r"cool|clg$|chw|chilled|cw$|evap|refrig|k[aä]e?lte|k[uü]e?hl|froid|koel|koude|fr[ií]o|kyl|.*冷"
)
_LOAD = _words(r"load|demand|last$|charge$|carga|q$")
_ELECTRIC = _words(r"ele[ck]|[eé]lec|el$|strom|grid|kwe$|.*电")
_OTHER = _words(r"other|rest$|base|misc|aux|plug|non ?(?:cool|chill|hvac)|sonst|autre|overig")
_WHOLE_SITE = _words(r"total|site|facility|building|main|whole|meter|grid")
_PLANT = _words(r"chillers?$|compressor|pump|tower|fans?$")
_HEAT = _words(r"heat|htg$|hw$|hhw|dhw|hot$|steam|gas$|fuel|boiler|w[aä]e?rme|solar|pv$|export|generat")
_NO_POWER = _words(
    r"cost|price|tariff|temp|t$|oat$|chw[sr]t$|bulb|humid|rh$|flow|press|set ?point|status|quality|flag"
    r"|duration|interval|occup|index|count|year|month|day|weekday|hour$|kvar|reactive|factor|cop$|co2"
)
_ONLY_FOR_COOLING = re.compile(r"ton|\b(?:TR|RT)h?\b", re.IGNORECASE)


@dataclass(frozen=True)
class Choice:
    index: int | None
    doubt: str = ""
    """Why another column could have been meant."""


class LoadColumns:
    """Goes by titles and units, and where those do not say, by order: the load, then other electricity."""

    def __init__(self, table: Table, numeric: list[int]) -> None:
        self._table, self._numeric = table, numeric
        self._units = {index: read_unit(table, index) for index in numeric}
        self._powers = [index for index in numeric if self._may_be_power(index)]

    def cooling(self, named: str, taken: str) -> Choice:
        """`named` is the deck's word on this column, and `taken` that on the other."""
        if named.lower() != AUTO:
            return Choice(self._table.column(named))
        rest = self._without(self._powers, taken)
        left = [each for each in rest if not self._says(each, _OTHER, _HEAT) or self._is_cooling(each)]
        if cooling := [each for each in left if self._is_cooling(each)]:
            return self._first(cooling, preferring=_LOAD)
        thermal = [each for each in left if not self._says(each, _ELECTRIC, _PLANT)]
        if thermal:
            loads = [each for each in thermal if self._says(each, _LOAD)]
            return self._first(loads or thermal)
        if rest:
            return Choice((left or rest)[0], "its title does not speak of cooling")
        listed = self._listed(self._without(self._numeric, taken))
        raise InputError(
            f"no column looks like a cooling load, in a unit of power or energy: there is {listed}",
            Place(str(self._table.path)),
            "Name it with load_column.",
        )

    def other(self, named: str, load: int | None) -> Choice:
        """No index means that the file has none."""
        if named.lower() != AUTO:
            return Choice(None if named.lower() == NONE else self._table.column(named))
        rest = [each for each in self._powers if each != load and not self._says(each, _HEAT)]
        if other := [each for each in rest if self._says(each, _OTHER)]:
            return self._first(other, preferring=_ELECTRIC)
        rest = [
            each
            for each in rest
            if not (self._says(each, _COOLING, _PLANT) or _ONLY_FOR_COOLING.search(self._units[each]))
        ]
        if not rest:
            return Choice(None)
        electric = [each for each in rest if self._says(each, _ELECTRIC, _WHOLE_SITE)]
        found = self._first(electric or rest)
        if found.doubt or found.index is None or not self._table.titles[found.index]:
            return found
        if self._says(found.index, _WHOLE_SITE):
            return Choice(found.index, "if it includes the chillers, they are billed twice")
        return found if electric else Choice(found.index, "its title does not speak of electricity")

    def _without(self, columns: list[int], named: str) -> list[int]:
        taken = None if named.lower() in (AUTO, NONE) else self._table.column(named)
        return [each for each in columns if each != taken]

    def _first(self, columns: list[int], preferring: re.Pattern[str] | None = None) -> Choice:
        first, *others = columns
        if preferring and (preferred := [each for each in columns if self._says(each, preferring)]):
            first, others = preferred[0], [each for each in columns if each != preferred[0]]
        return Choice(first, f"it could also be {self._listed(others)}" if others else "")

    def _says(self, index: int, *patterns: re.Pattern[str]) -> bool:
        title = re.sub(r"\[.*|\(.*", "", self._table.titles[index]) or self._table.titles[index]
        words = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|[\W_]+", " ", title).lower()
        return any(pattern.search(words) for pattern in patterns)

    def _is_cooling(self, index: int) -> bool:
        if _ONLY_FOR_COOLING.search(self._units[index]):
            return True
        return self._says(index, _COOLING) and not self._says(index, _ELECTRIC, _OTHER, _words("pump|tower"))

    def _may_be_power(self, index: int) -> bool:
        unit = self._units[index]
        if dimension := dimension_of(unit):
            return dimension in (q.POWER.dimension, q.ENERGY.dimension) and "VA" not in unit
        return not (is_money(unit) or self._says(index, _NO_POWER))

    def _listed(self, columns: list[int]) -> str:
        names = [self._table.describe(index) for index in columns[:_MOST_LISTED]]
        return ", ".join(names) + (", ..." if len(columns) > _MOST_LISTED else "") or "none"
