"""Fills the templates. Any text is escaped, unless it is `Markup` already."""

import marshal
import sys
from functools import cache
from pathlib import Path

import jinja2
from markupsafe import Markup

from cosim.cache import cached

TEMPLATES = Path(__file__).with_name("templates")

_environment = jinja2.Environment(
    autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, keep_trailing_newline=True
)
_environment.filters["whole"] = "{:.0f}".format


@cache
def _template(name: str) -> jinja2.Template:
    """Compiling a template takes longer than filling it, so its code is cached."""
    source = (TEMPLATES / name).read_text(encoding="utf-8")
    key: list[str | bytes] = [source, sys.version, jinja2.__version__, Path(__file__).read_bytes()]
    code = cached("templates", key, lambda: marshal.dumps(_environment.compile(source, name)))
    return jinja2.Template.from_code(_environment, marshal.loads(code), _environment.make_globals(None))


def render(template: str, /, **values: object) -> Markup:
    """A whole file of `templates/`."""
    return Markup(_template(template).render(values))


def piece(macro: str, /, *arguments: object) -> Markup:
    """One macro of `templates/pieces.html`."""
    return Markup(getattr(_template("pieces.html").module, macro)(*arguments))
