"""Where the sun is, and how its light falls on a plane. Angles are in degrees unless a name says not.

Azimuths count from the direction of the equator, west positive, in both hemispheres.
"""

import math
from typing import NamedTuple

from cosim.physics.time.calendar import DAY

SOLAR_CONSTANT = 1367.0
TURN_RATE = 2.0 * math.pi / DAY
"""Of the hour angle, in rad/s."""
FIXED, VERTICAL_AXIS, SLOPED_AXIS, TWO_AXES = range(4)
TRACKING = ("fixed", "vertical_axis", "sloped_axis", "two_axes")


class Direction(NamedTuple):
    """A unit vector."""

    equator: float
    west: float
    up: float


class SunPath(NamedTuple):
    """One day's course of the sun over a site: up = up_mean + up_swing cos(hour angle)."""

    noon: float
    """Seconds of standard time from midnight."""
    half_day: float
    """Seconds from noon to sunset."""
    up_mean: float
    up_swing: float
    equator_mean: float
    equator_swing: float
    west_swing: float
    extraterrestrial: float
    """Irradiance normal to the beam above the atmosphere, in W/m²."""


def sun_path(day_of_year: float, latitude: float, longitude: float, time_zone: float) -> SunPath:
    """From Spencer's (1971) series. Longitude is east positive, and the time zone is in hours from UTC."""
    # The series count from midnight at Greenwich; they are taken at the site's noon.
    b = 2.0 * math.pi * (day_of_year - 0.5 - time_zone / 24.0) / 365.0
    c1, s1, c2, s2 = math.cos(b), math.sin(b), math.cos(2.0 * b), math.sin(2.0 * b)
    declination = 0.006918 - 0.399912 * c1 + 0.070257 * s1 - 0.006758 * c2 + 0.000907 * s2
    declination += 0.00148 * math.sin(3.0 * b) - 0.002697 * math.cos(3.0 * b)
    ahead = 0.0000075 + 0.001868 * c1 - 0.032077 * s1 - 0.014615 * c2 - 0.040849 * s2
    noon = (0.5 * DAY - (ahead + math.radians(longitude - 15.0 * time_zone)) / TURN_RATE) % DAY
    nearness = 1.00011 + 0.034221 * c1 + 0.00128 * s1 + 0.000719 * c2 + 0.000077 * s2
    # The southern sky is the mirror image of the northern one half a year on.
    tilt = declination if latitude >= 0.0 else -declination
    sine, cosine = math.sin(math.radians(abs(latitude))), math.cos(math.radians(latitude))
    up_mean, up_swing = sine * math.sin(tilt), cosine * math.cos(tilt)
    half_day = math.acos(min(max(-up_mean / max(up_swing, 1e-12), -1.0), 1.0)) / TURN_RATE
    return SunPath(
        noon, half_day, up_mean, up_swing, -cosine * math.sin(tilt), sine * math.cos(tilt), math.cos(tilt),
        SOLAR_CONSTANT * nearness,
    )  # fmt: skip


def sun_direction(path: SunPath, time_of_day: float) -> Direction:
    """At so many seconds of standard time from midnight. At night it points below the horizon."""
    angle = (time_of_day - path.noon) * TURN_RATE
    cosine = math.cos(angle)
    equator = path.equator_mean + path.equator_swing * cosine
    return Direction(equator, path.west_swing * math.sin(angle), path.up_mean + path.up_swing * cosine)


def sunlit(path: SunPath, begin: float, end: float) -> tuple[float, float, float]:
    """Between two times of day: how long the sun is up, the middle of that, and its height's integral."""
    length = moment = height = 0.0
    for noon in (path.noon - DAY, path.noon, path.noon + DAY):
        first, last = max(begin, noon - path.half_day), min(end, noon + path.half_day)
        if last > first:
            length += last - first
            moment += (last - first) * 0.5 * (first + last)
            swept = math.sin((last - noon) * TURN_RATE) - math.sin((first - noon) * TURN_RATE)
            height += path.up_mean * (last - first) + path.up_swing * swept / TURN_RATE
    return length, moment / length if length > 0.0 else 0.5 * (begin + end), max(height, 0.0)


def facing(slope: float, azimuth: float) -> Direction:
    """The outward normal of a plane. A slope of 0 faces up, and 90 is a wall."""
    tilt, turn = math.radians(slope), math.radians(azimuth)
    return Direction(math.sin(tilt) * math.cos(turn), math.sin(tilt) * math.sin(turn), math.cos(tilt))


def cosine_between(first: Direction, second: Direction) -> float:
    return first.equator * second.equator + first.west * second.west + first.up * second.up


def angle_of(cosine: float) -> float:
    """In degrees, from 0 to 180. A cosine that rounding has put past 1 does no harm."""
    return math.degrees(math.acos(min(max(cosine, -1.0), 1.0)))


def azimuth_of(direction: Direction) -> float:
    """In degrees, from −180 to 180."""
    return math.degrees(math.atan2(direction.west, direction.equator))


def tracked(mode: int, slope: float, azimuth: float, sun: Direction) -> tuple[float, float]:
    """The slope and azimuth of a surface. At night it rests at the given ones."""
    if mode == FIXED or sun.up <= 0.0:
        return slope, azimuth
    if mode == SLOPED_AXIS:
        # The axis lies in the resting surface and runs down its slope.
        axis = facing(slope + 90.0, azimuth)
        along = cosine_between(sun, axis)
        size = math.sqrt(max(1.0 - along * along, 1e-12))
        sun = Direction(
            (sun.equator - along * axis.equator) / size,
            (sun.west - along * axis.west) / size,
            (sun.up - along * axis.up) / size,
        )
    return slope if mode == VERTICAL_AXIS else angle_of(sun.up), azimuth_of(sun)
