"""Which real years stand behind a run."""

from collections.abc import Iterator

from cosim.physics.time.calendar import month_start, months_elapsed

YEARS_AHEAD = 30
"""How far past a deck's stop the tables reach, since a host may run an FMU on."""
# Years of 365 days that begin on a Monday, a Tuesday and so on, late enough to have today's rules.
_STAND_INS = (2029, 2030, 2031, 2037, 2027, 2033, 2034)


def real_year(year: int, passed: int = 0) -> int:
    """The year whose clock changes and holidays hold, `passed` years after the run's first."""
    return min(max(year + passed, 2), 9998) if year else _STAND_INS[passed % 7]


def years_of_run(year: int, start: float, stop: float) -> Iterator[tuple[int, float]]:
    """Each real year, with the simulation time at which it begins."""
    first, last = (months_elapsed(t, year) // 12 for t in (min(start, 0.0), stop))
    for passed in range(first - 1, last + YEARS_AHEAD + 1):
        yield real_year(year, passed), month_start(12 * passed, year)
