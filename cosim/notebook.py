"""How a model or a result shows itself in a notebook. Text passed in stays text."""

from collections.abc import Iterable, Sequence
from html import escape

_MOST_ROWS = 40
_ALERT = "background:#b3261e;color:#fff;padding:8px 12px;border-radius:6px"


def panel(title: str, subtitle: str, *parts: str) -> str:
    """The whole display, from the parts that the other functions make."""
    # Without these classes, a notebook sets text between two dollar signs as a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><strong>{escape(title)}</strong><br>'
        f"{escape(subtitle)}</p>{''.join(parts)}</div>"
    )


def lines(title: str, texts: Sequence[str], *, alert: bool = False) -> str:
    """A titled list; nothing if it is empty."""
    items = "".join(f"<li>{escape(text)}</li>" for text in texts[:_MOST_ROWS])
    style = f' role="alert" style="{_ALERT}"' if alert else ""
    return f"<div{style}><strong>{escape(title)}</strong><ul>{items}</ul>{_more(texts)}</div>" * bool(texts)


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Nothing if it has no rows."""
    body = "".join(_row("td", row) for row in rows[:_MOST_ROWS])
    return f"<table><thead>{_row('th', header)}</thead><tbody>{body}</tbody></table>{_more(rows)}" * bool(
        rows
    )


def _row(tag: str, cells: Iterable[str]) -> str:
    return (
        "<tr>" + "".join(f'<{tag} style="text-align:left">{escape(cell)}</{tag}>' for cell in cells) + "</tr>"
    )


def _more(items: Sequence[object]) -> str:
    return f"<p>... and {len(items) - _MOST_ROWS:,} more.</p>" * (len(items) > _MOST_ROWS)
