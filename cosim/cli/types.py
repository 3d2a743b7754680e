import json
import sys
from typing import Annotated

import typer

from cosim.cli import options


def types(
    number: Annotated[str | None, typer.Argument(metavar="[NUMBER]", help="A Type's number or name.")] = None,
    folders: options.Types = None,
    as_json: options.Json = False,
) -> None:
    """List the blocks, or describe one."""
    from cosim.block.describe import block_as_json, block_as_markdown
    from cosim.block.registry import Registry

    registry = Registry(folders or ())
    blocks = list(registry) if number is None else [registry.find(number)]
    if as_json:
        typer.echo(json.dumps([block_as_json(block) for block in blocks], indent=2))
    elif number is None:
        offered = registry.with_variants()
        width = max(len(block.name) for block in offered)
        for block, variants in offered.items():
            typer.echo(f"{block.number:5}  {block.name:<{width}}  {block.summary}")
            if variants:
                named = ", ".join(f"{variant.number} {variant.name}" for variant in variants)
                typer.echo(f"{'':5}  {'':{width}}    Variants: {named}")
    elif sys.stdout.isatty():
        from rich.console import Console
        from rich.markdown import Markdown

        Console().print(Markdown(block_as_markdown(blocks[0])))
    else:
        typer.echo(block_as_markdown(blocks[0]), nl=False)
