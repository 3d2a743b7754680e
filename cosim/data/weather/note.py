"""Says what was understood of a weather file, for `cosim check`."""

from cosim.data.weather.days import years_of
from cosim.data.weather.records import GLOBAL, T_DRY, Weather
from cosim.physics.time.calendar import MONTH_NAMES, short_name


def weather_note(name: str, weather: Weather) -> str:
    """One line: the format, site, period and interval, the temperatures and the sunshine."""
    latitude, longitude, time_zone, elevation = weather.site
    site = (
        f"{abs(latitude):.2f}° {'N' if latitude >= 0 else 'S'}, "
        f"{abs(longitude):.2f}° {'E' if longitude >= 0 else 'W'}, UTC{time_zone:+g}, {elevation:g} m"
    )
    years = years_of(weather.dates, weather.first_year)
    first, last = (_day(weather.dates[end], years[end] if weather.first_year else 0) for end in (0, -1))
    dry_bulb = weather.records[:, T_DRY]
    days = len(weather.dates)
    daily = weather.records[:, GLOBAL].mean() * 24 / 1000
    sunshine = (
        f"{daily * 365:,.0f} kWh/m² a year" if days >= 365 else f"{daily * days:,.1f} kWh/m² in {days} day(s)"
    )
    return (
        f"{name} ({weather.format}): {site}; {first} to {last}, every "
        f"{1440 / weather.per_day:g} min; dry bulb {dry_bulb.mean():.1f} °C on average, from "
        f"{dry_bulb.min():.1f} to {dry_bulb.max():.1f} °C; sunshine on the horizontal {sunshine}"
    )


def _day(month_and_day: int, year: int) -> str:
    month, day = divmod(month_and_day, 100)
    return f"{day} {short_name(MONTH_NAMES[month - 1])} {year or ''}".rstrip()
