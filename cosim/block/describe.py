"""A block's declaration as JSON and as a page of the manual."""

import contextlib
import math
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from cosim.block.declaration import Block
from cosim.block.energy import Stream
from cosim.block.fields import Field
from cosim.block.units import parse_measure
from cosim.errors import InputError

_SHOWN = ("parameters", "inputs", "outputs", "state")


class Declared(Protocol):
    """A block, or a sub-plant."""

    @property
    def name(self) -> str: ...
    @property
    def doc(self) -> str: ...
    @property
    def evidence(self) -> str: ...
    @property
    def fields(self) -> Mapping[str, Mapping[str, Field]]: ...
    @property
    def energy(self) -> Sequence[object]: ...


def _shown_fields(block: Declared, section: str) -> dict[str, Field]:
    return {name: declared for name, declared in block.fields.get(section, {}).items() if not declared.loaded}


def _streams(block: Declared) -> list[dict[str, str]]:
    return [
        {
            "name": each.name,
            "kind": type(each).__name__.lower(),
            "temperature": each.temperature,
            "flow": each.flow,
            "meaning": each.meaning,
        }
        for each in block.energy
        if isinstance(each, Stream)
    ]


def _default_in_si(declared: Field) -> Any:
    """A sub-plant's default may be written with a unit. An equation stays text."""
    if declared.numeric and isinstance(declared.default, str):
        with contextlib.suppress(InputError):
            if measure := parse_measure(declared.default):
                return measure.to(declared.quantity)
    return declared.default


def block_as_json(block: Declared) -> dict[str, Any]:
    """One entry of `cosim types --json`. Values are in SI, and a missing bound is None."""

    def bound(value: float) -> float | None:
        return value if math.isfinite(value) else None

    return {
        "number": block.number if isinstance(block, Block) else None,
        "name": block.name,
        "summary": block.doc.strip().partition("\n")[0],
        "evidence": block.evidence,
        "variant_of": (block.variant_of or None) if isinstance(block, Block) else None,
        "streams": _streams(block),
    } | {
        section: [
            {
                "name": name,
                "kind": declared.kind,
                "array": bool(declared.shape),
                "quantity": declared.quantity.name,
                "unit": declared.quantity.unit,
                "default": _default_in_si(declared),
                "usually": declared.usually or None,
                "minimum": bound(max(declared.minimum, declared.above)),
                "maximum": bound(declared.maximum),
                "choices": declared.choices,
                "meaning": declared.meaning,
            }
            for name, declared in _shown_fields(block, section).items()
        ]
        for section in _SHOWN
    }


def block_as_markdown(block: Declared) -> str:
    """The page that `cosim types NUMBER` prints. Loaded parameters are left out."""
    kind = f"Type {block.number}" if isinstance(block, Block) else "Sub-plant"
    parts = [f"# {kind}: {block.name}", block.doc.strip()]
    if isinstance(block, Block) and block.variant_of:
        parts.append(f"It is a variant of `{block.variant_of}`.")
    if block.evidence:
        parts.append(f"**Evidence.** {block.evidence}")
    for section in _SHOWN:
        if fields := _shown_fields(block, section):
            settable = section in ("parameters", "inputs")
            header = (
                ["Name", "Unit", "Default", "Range", "Meaning"] if settable else ["Name", "Unit", "Meaning"]
            )
            rows = [_row(name, declared, settable) for name, declared in fields.items()]
            parts += [f"## {section.title()}", _table(header, rows)]
    if streams := _streams(block):
        width = 4 if any(each["meaning"] for each in streams) else 3
        rows = [
            [f"`{each['name']}`", each["kind"], f"`{each['temperature']}`, `{each['flow']}`", each["meaning"]]
            for each in streams
        ]
        header = ["Name", "Kind", "Ports", "Meaning"]
        parts += ["## Streams", _table(header[:width], [row[:width] for row in rows])]
    return "\n\n".join(filter(None, parts)) + "\n"


def _row(name: str, declared: Field, settable: bool) -> list[str]:
    if declared.shape:
        name += f"[{', '.join(str(size) if isinstance(size, int | str) else 'n' for size in declared.shape)}]"
    unit = "" if declared.quantity.unit == "1" else declared.quantity.unit
    if not settable:
        return [f"`{name}`", unit, declared.meaning]
    default = "required" if declared.default is None else declared.default
    if default == "" and declared.numeric:
        default = "the unit's own"
    values = default if isinstance(default, list | tuple) else [default]
    shown = ", ".join(value if isinstance(value, str) else f"{value:.6g}" for value in values)
    if declared.usually:
        shown = f"the deck's `{declared.usually}`" + (
            "" if declared.default is None else f", or else {shown}"
        )
    absolute_zero = declared.minimum == -273.15 and declared.maximum == math.inf
    bounds = ", ".join(declared.choices) or ("" if absolute_zero else declared.describe_bounds())
    return [f"`{name}`", unit, shown, bounds, declared.meaning]


def _table(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)
