"""What each strategy saves over direct load in a year, and what an optimal year costs in time and memory.

The public loads and tariffs are read from the folder that COSIM_REFERENCE_DATA names; without it only
the office is run. Give `ice` or `water` to run one store, or `time` for the timings.
"""

import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import cosim
from benchmarks.annual import process

DECK = Path(__file__).parents[1] / "decks/hot_office.toml"
RULES = ("alternative", "storage_priority", "chiller_priority")
PEAKS_KW = {"large_office_miami": 2942, "large_office_chicago": 2680, "hospital_miami": 2205}
TARIFFS = {"PG&E": "pge_e19_secondary", "SCE": "sce_gs2_tou_b"}
THEIR_PEAK = {"peak_hours": "weekdays 12:00-18:00", "peak_end": "18 h", "simulation.year": 2017}


def sites() -> Iterator[tuple[str, dict[str, object]]]:
    yield "office", {}
    if folder := os.environ.get("COSIM_REFERENCE_DATA"):
        for load, peak in PEAKS_KW.items():
            for utility, tariff in TARIFFS.items():
                files = {"load": f"{folder}/loads/{load}.csv", "tariff": f"{folder}/tariffs/{tariff}.json"}
                yield f"{load}, {utility}", {**files, "design_load": f"{peak} kW", **THEIR_PEAK}


def row(values: dict[str, object]) -> list[str]:
    totals = {
        strategy: cosim.run(cosim.load(DECK, {**values, "strategy": strategy})).totals
        for strategy in ("direct", *RULES, "optimal", "predictive", "monthly_limit")
    }
    direct, best = totals["direct"], totals["optimal"]
    saved = {strategy: direct["cost"] - each["cost"] for strategy, each in totals.items()}
    rule = max(RULES, key=saved.__getitem__)
    return [
        f"{saved['optimal']:,.0f}",
        f"{saved['optimal'] / (direct['cost'] - best['planned_cost']):.0%}",
        *(f"{saved[each] / saved['optimal']:.0%}" for each in (rule, "predictive", "monthly_limit")),
        ", ".join(
            f"{totals[each]['unmet_hours']:g}" for each in ("optimal", rule, "predictive", "monthly_limit")
        ),
    ]


def timings() -> None:
    """Whole processes, each the fastest of three."""
    print("| Store | A rule's year, s | Optimal, s | Ratio | MB | Ten years over one |\n|" + " --- |" * 6)
    with tempfile.TemporaryDirectory() as scratch:
        for store in ("ice", "water"):
            run = ("run", str(DECK), "--out", scratch, "--set", f"store={store}")
            planned = (*run, "--set", "strategy=optimal")
            rounds = [(process(*run), process(*planned)) for _ in range(3)]
            (rule, _), (year, memory) = map(min, zip(*rounds, strict=True))
            decade, _ = process(*planned, "--stop", "10 years")
            figures = (rule, year, year / rule, memory, decade / year)
            print("|", " | ".join([store, *(f"{each:.1f}" for each in figures)]), "|")


def main() -> None:
    if sys.argv[1:] == ["time"]:
        timings()
        return
    titles = (
        "Site",
        "Store",
        "Optimal saves",
        "Of planned",
        "Best rule",
        "Predictive",
        "Monthly limit",
        "Unmet h",
    )
    print("|", " | ".join(titles), "|\n|" + " --- |" * len(titles))
    for name, values in sites():
        for store in sys.argv[1:] or ("ice", "water"):
            print("|", " | ".join([name, store, *row({**values, "store": store})]), "|", flush=True)


if __name__ == "__main__":
    main()
