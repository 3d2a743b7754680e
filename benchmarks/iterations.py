"""Mean sweeps per step of the busiest loop of each shipped deck, with and without acceleration."""

import cosim
from cosim.deck.examples import list_examples
from cosim.model.plant import resolve
from cosim.model.subplants.library import shipped_decks
from cosim.runner import run_plant


def sweeps(name: str, values: dict[str, str]) -> list[str]:
    cells = []
    for acceleration in ("none", "anderson"):
        model = cosim.load(shipped_decks() / name, values | {"simulation.acceleration": acceleration})
        summary = run_plant(resolve(model)).summary
        if not summary["loops"]:
            return []
        cells += [
            f"{max(loop['mean_iterations'] for loop in summary['loops']):.2f}",
            summary["unconverged_steps"],
        ]
    return cells


def main() -> None:
    cases: list[tuple[str, dict[str, str]]] = [
        (name, {}) for name in list_examples() if not name.startswith("parts/")
    ]
    cases.insert(1, ("ice_plant.toml", {"simulation.step": "1 h"}))
    print("| Deck | Plain | Unconverged | Accelerated | Unconverged |\n| --- | --- | --- | --- | --- |")
    for name, values in cases:
        if cells := sweeps(name, values):
            label = ", ".join([f"`{name}`", *values.values()])
            print("| " + " | ".join(map(str, [label, *cells])) + " |")


if __name__ == "__main__":
    main()
