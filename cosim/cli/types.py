import json
import sys
from typing import Annotated

import typer

from cosim.cli import options
from cosim.errors import UnknownTypeError, suggest


def types(
    number: Annotated[
        str | None, typer.Argument(metavar="[NUMBER]", help="A Type's number or name, or a sub-plant.")
    ] = None,
    folders: options.Types = None,
    subplants: Annotated[
        bool, typer.Option("--sub-plants", help="List only the shipped sub-plants.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """List the blocks and sub-plants, or describe one."""
    from cosim.block.describe import Declared, block_as_json, block_as_markdown
    from cosim.block.registry import Registry
    from cosim.model.subplants.library import library, load_subplant, named_subplant

    registry = Registry(folders or ())
    blocks: list[Declared]
    if number is not None:
        path = named_subplant(number, registry)
        names = [*(block.name for block in registry), *library()]
        if not (path or number.isdecimal() or number in names):
            raise UnknownTypeError(number, hint=suggest(number, names))
        blocks = [load_subplant(path) if path else registry.find(number)]
    else:
        blocks = [load_subplant(path) for path in library().values()] if subplants else list(registry)
    if as_json:
        typer.echo(json.dumps([block_as_json(block) for block in blocks], indent=2))
    elif number is None:
        offered = {} if subplants else registry.with_variants()
        width = max(map(len, [*(block.name for block in offered), *library()]))
        for block, variants in offered.items():
            typer.echo(f"{block.number:5}  {block.name:<{width}}  {block.summary}")
            if variants:
                named = ", ".join(f"{variant.number} {variant.name}" for variant in variants)
                typer.echo(f"{'':5}  {'':{width}}    Variants: {named}")
        for name, path in library().items():
            typer.echo(f"{'use':>5}  {name:<{width}}  {load_subplant(path).summary}")
    elif sys.stdout.isatty():
        from rich.console import Console
        from rich.markdown import Markdown

        Console().print(Markdown(block_as_markdown(blocks[0])))
    else:
        typer.echo(block_as_markdown(blocks[0]), nl=False)
