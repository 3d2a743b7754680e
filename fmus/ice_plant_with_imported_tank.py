"""Export the ice plant's store, put the FMU back in its place as Type 220, and compare a year's cost."""

from pathlib import Path

import cosim

DECK = Path(__file__).parents[1] / "decks" / "ice_plant.toml"

plain = cosim.load(DECK)
cosim.export_fmu(plain, "ice_store.fmu", unit="ice.tank")
imported = cosim.load(DECK, {"ice.tank.type": 220, "ice.tank.file": Path("ice_store.fmu")})

print("store,cost")
for name, model in (("block", plain), ("fmu", imported)):
    print(name, cosim.run(model).totals["cost"], sep=",")
