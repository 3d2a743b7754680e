import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim.data.tariff import read_tariff
from cosim.data.tariff.tables import meter_tables
from cosim.errors import InputError

AFTERNOONS = [[0] * 12 + [1] * 6 + [0] * 6] * 12
RATE = {
    "name": "Made-up rate",
    "energyratestructure": [[{"rate": 0.05}], [{"rate": 0.1, "adj": 0.02, "max": 50}, {"rate": 0.2}]],
    "energyweekdayschedule": AFTERNOONS,
    "energyweekendschedule": [[0] * 24] * 12,
    "flatdemandstructure": [[{"rate": 7}]],
    "flatdemandmonths": [0] * 12,
    "fixedchargefirstmeter": 120,
    "fixedchargeunits": "$/year",
    "mincharge": 25,
}
SAME_IN_TOML = """
currency = "USD"
fixed_monthly = 10
minimum_monthly = 25
[[energy]]
days = "weekdays"
hours = "12:00-18:00"
tiers = [{ up_to = 50, price = 0.12 }, { price = 0.2 }]
[[energy]]
price = 0.05
[[demand]]
price = 7
"""


@pytest.fixture
def read(tmp_path):
    def read(content, encoding="utf-8"):
        path = tmp_path / ("tariff.toml" if isinstance(content, str) else "rate.json")
        path.write_text(content if isinstance(content, str) else json.dumps(content, indent=1), encoding)
        return read_tariff(path)

    return read


def essentials(tariff):
    tables = meter_tables(tariff)
    periods = tables["period_at"].astype(int)
    hourly = np.repeat(periods, 24 // periods.shape[1], axis=1)
    by_hour = [tables[name][hourly] for name in ("energy_prices", "energy_limits")]
    rest = [tables[name] for name in ("demand_prices", "fixed_monthly", "minimum_monthly", "currency")]
    return np.concatenate([np.ravel(each) for each in by_hour + rest])


OLDER = {key: value for key, value in RATE.items() if not key.startswith(("fixed", "min"))}
BULK = {
    "_id": {"$oid": "5cef0a415457a33576f60fe2"},
    "eiaId": 14328,
    "effectiveDate": {"$date": 1556690400000},
    "energyRateStrux": [{"energyRateTiers": tiers} for tiers in RATE["energyratestructure"]],
    "energyWeekdaySched": AFTERNOONS,
    "energyWeekendSched": RATE["energyweekendschedule"],
    "flatDemandStrux": [{"flatDemandTiers": [{"rate": "7"}]}],
    "flatDemandUnits": "kW",
    "fixedChargeFirstMeter": 10,
    "minCharge": 25,
}


@pytest.mark.parametrize(
    "content",
    [
        {"items": [RATE]},
        OLDER | {"fixedmonthlycharge": 10, "minmonthlycharge": 25},
        RATE
        | {"fixedmonthlycharge": 10, "demandreactivepowercharge": 0, "remark": "text", "lookbackrange": None},
        RATE | {"coincidentratestructure": [[{"rate": 0}]], "demandrateunit": "kVA"},
        BULK,
        SAME_IN_TOML,
        SAME_IN_TOML.replace('"weekdays"', '["Mon to Thu", "friday"]').replace("12:00-18:00", "12-15, 15–18"),
    ],
)
def test_every_spelling_gives_the_same_tariff(read, content):
    assert essentials(read(content, "utf-16")) == pytest.approx(essentials(read(RATE)))


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"coincidentratestructure": [[{"rate": 4}]]}, "coincidentratestructure"),
        ({"demandreactivepowercharge": 0.5}, "demandreactivepowercharge"),
        ({"somenewcharge": 3}, "somenewcharge"),
        ({"flatdemandunit": "kVA"}, "flatdemandunit"),
        ({"demandunits": "hp"}, "demandunits"),
        ({"fixedchargeunits": "$/week"}, "fixedchargeunits"),
        ({"demandwindow": 7}, "demandwindow"),
        ({"flatdemandmonths": [1] * 12}, "flatdemandmonths"),
        ({"energyweekendschedule": None}, "energyweekendschedule"),
        ({"energyweekdayschedule": [[0] * 23] * 12}, "energyweekdayschedule"),
        ({"energyratestructure": [[{"rate": 1, "max": 9, "unit": "kWh/hp"}, {"rate": 2}]] * 2}, "kwh/hp"),
        ({"energyratestructure": [[{"rate": 1}, {"rate": 2}]] * 2}, "energyratestructure"),
        ({"flatdemandstructure": [[{"rate": 1, "rider": 2}]]}, "rider"),
        ({"mincharge": math.nan}, "mincharge"),
        ({"lookbackpercent": 0.5, "demandratchetpercentage": [0.6] * 12}, "demandratchetpercentage"),
    ],
)
def test_what_cannot_be_billed_is_refused_by_name(read, changes, named):
    with pytest.raises(InputError, match=rf"rate\.json:\d+: .*{named}"):
        read(RATE | changes)


def test_a_file_of_several_rates_is_refused(read):
    with pytest.raises(InputError, match="holds 2 rates"):
        read({"items": [RATE, RATE]})


def test_the_older_ratchet_and_fuel_adjustments_are_read(read):
    tariff = read(
        RATE | {"demandratchetpercentage": [80] * 6 + [0] * 6, "fueladjustmentsmonthly": [0.01] * 12}
    )
    ratchet = tariff.demand[0].ratchet
    assert (list(ratchet.shares), ratchet.months) == ([0.8] * 6 + [0] * 6, 11)
    assert "11 months" in tariff.warnings[0]
    assert list(tariff.surcharges) == [0.01] * 12


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("fixed_monthly", "fixed_montly", r":3: unknown key.*'fixed_monthly'"),
        ("price = 0.05", 'price = 0.05\nmonths = "Nov-Sep"', r"no price at 00:00 on Mondays in October"),
        ("12:00-18:00", "12:00-25:00", r":7: '12:00-25:00' is not a span"),
        ("weekdays", "weekdas", r":6: .* is not a day.*'weekdays'"),
        ("price = 7", 'price = "7,5"', r":12: 'price' must be a number"),
        ("price = 7", 'price = "7 EUR/kW"', r":12: .* not in the tariff's currency, USD"),
        ("price = 7", 'price = "7 $/kWh"', r":12: 'kWh' in .* cannot be converted to kW"),
        ("price = 7", 'price = "7 kW"', r":12: 'kW' in .* is no currency"),
        ("fixed_monthly = 10", 'fixed_monthly = "10 $/day"', r":3: .* not an amount for a month"),
        ("price = 7", "price = 7\nratchet = 80", r":13: 'ratchet' is 80"),
        ("{ price = 0.2 }", "{ up_to = 99, price = 0.2 }", r":8: use above the last tier"),
        ('currency = "USD"', "demand_window = 15", r":2: 'demand_window' needs a unit"),
        ('currency = "USD"', 'holidays = ["25-12"]', r":2: '25-12' is not a date"),
        ('currency = "USD"', "format_version = 2", r"format version 2"),
    ],
)
def test_a_wrong_toml_tariff_names_line_and_cause(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(SAME_IN_TOML.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *[("0.05", f'"{price}"') for price in ("50 USD/MWh", "5 ¢/kWh", "$0.05 per kWh", "0.05/kWh")],
        ("0.05", '"0.17584267 $/ton-h"'),
        ("0.05", '"1.4653556 $/therm"'),
        *[("= 7", f'= "{price}"') for price in ("7 $/kW-month", "$7000/MW", "24.617973 $/ton")],
        ("up_to = 50", 'up_to = "0.05 MWh"'),
        ("= 10", '= "$10/month"'),
    ],
)
def test_amounts_may_have_units(read, old, new):
    expected = essentials(read(SAME_IN_TOML))
    assert essentials(read(SAME_IN_TOML.replace(old, new))) == pytest.approx(expected)


def test_shares_and_demands_may_have_units(read):
    (charge,) = read(SAME_IN_TOML + 'ratchet = "80 %"\nminimum_kW = "0.5 MW"').demand
    assert (charge.ratchet.shares[0], charge.minimum_kw) == pytest.approx((0.8, 500))


JSON_VALUES = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["rate", "max", "unit"]), inner)
    ),
)


@pytest.mark.parametrize("field", [*RATE, "demandratestructure", "lookbackpercent", "demandwindow"][1::2])
@given(value=JSON_VALUES)
def test_a_damaged_field_never_gives_a_traceback(tmp_path_factory, field, value):
    path = tmp_path_factory.getbasetemp() / "damaged.json"
    path.write_text(json.dumps(RATE | {field: value}))
    try:
        tables = meter_tables(read_tariff(path))
    except InputError as error:
        assert "damaged.json" in str(error)
    else:
        assert all(np.isfinite(table).all() for table in tables.values())
