"""Makes a block whose parameters and ports are those of an FMU."""

from collections.abc import Collection
from dataclasses import replace
from xml.etree.ElementTree import Element

from cosim.block import Block, Fields, Findings, Gain, Inlet, Loss, Outlet, Setup, Stored
from cosim.block import quantities as q
from cosim.block.energy import EnergyTerm
from cosim.block.fields import Field
from cosim.fmi.export.description import ANNOTATION, ANNOTATION_FORMAT_VERSION
from cosim.fmi.importing.archive import Archive, read_archive
from cosim.fmi.importing.driver import ImportedFmu
from cosim.fmi.importing.ports import Port, read_ports

_TERMS = {kind.__name__: kind for kind in (Inlet, Outlet, Gain, Loss, Stored)}


def block_of_fmu(general: Block, setup: Setup) -> Block:
    """`general` has the parameters `file`, `locals` and `differences`."""
    archive = read_archive(setup["file"])
    reserved = ["type", *general.fields["parameters"]]
    ports = read_ports(archive, reserved, setup["locals"], setup["differences"])
    sections: dict[str, dict[str, Field]] = {"parameters": {}, "inputs": {}, "outputs": {}}
    if (annotation := _annotation(archive)) is not None:
        ports = [_with_choices(port, annotation) for port in ports]
        sections["parameters"] = _constants(archive, [*reserved, *(port.name for port in ports)])
    for port in ports:
        sections[port.section][port.name] = port.declared
    names = [name for fields in sections.values() for name in fields]
    warnings: list[str] = []
    return replace(
        general,
        parameters=type("Parameters", (general.parameters,), sections["parameters"]),
        inputs=type("Inputs", (Fields,), sections["inputs"]),
        outputs=type("Outputs", (Fields,), sections["outputs"]),
        energy=() if annotation is None else _energy_terms(annotation, names),
        sticks=None if archive.can_roll_back else 0,
        specialise=None,
        external=lambda setup: ImportedFmu(archive, ports, setup, warnings),
        review=lambda p, x, y: Findings(warnings=list(warnings)),
    )


def _annotation(archive: Archive) -> Element | None:
    """What cosim adds to a block that it exports."""
    holder = f"VendorAnnotations/Tool[@name='{ANNOTATION}']"
    holder = holder if archive.fmi == 2 else f"Annotations/Annotation[@type='{ANNOTATION}']"
    return archive.xml.find(f"{holder}/Block[@format_version='{ANNOTATION_FORMAT_VERSION}']")


def _with_choices(port: Port, annotation: Element) -> Port:
    words = tuple(
        each.get("word", "") for each in annotation.iter("Choice") if each.get("field") == port.name
    )
    if port.declared.default not in range(len(words)):
        return port
    default = words[round(port.declared.default)]
    return replace(port, declared=replace(port.declared, kind="choice", choices=words, default=default))


def _constants(archive: Archive, taken: Collection[str]) -> dict[str, Field]:
    """Parameters that were fixed at export. A deck may repeat them, but not change them."""
    fields = {}
    for variable in archive.description.modelVariables:
        if variable.variability == "constant" and variable.name.isidentifier() and variable.name not in taken:
            value = float(variable.start)
            fields[variable.name] = Field(
                "real", q.ANY, value, variable.description, value, value, fixed=True
            )
    return fields


def _energy_terms(annotation: Element, fields: Collection[str]) -> list[EnergyTerm]:
    """All of the block's terms, or none if one of them reads something that the FMU does not show."""
    terms = [each for each in annotation if each.tag in _TERMS]
    if all(name in fields for each in terms for key, name in each.items() if key != "name"):
        return [_TERMS[each.tag](**each.attrib) for each in terms]
    return []
