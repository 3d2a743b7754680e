"""Helpers for tests that make a mistake in one of the sound plants in tests/plants."""

import cosim
from cosim.model.plant import resolve
from support import ROOT

PLANTS = ROOT / "tests" / "plants"


def written(folder, plant, *edits):
    """A copy of the plant in which, for each pair of edits, the first text is replaced by the second."""
    text = (PLANTS / f"{plant}.toml").read_text("utf-8")
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    path = folder / f"{plant}.toml"
    path.write_text(text, "utf-8")
    return path


def findings_of(model):
    return [str(finding) for finding in resolve(model).findings]


def assert_named(deck, line_start, problem, fix, *, alone=False):
    """Some finding gives the deck's file, the line that starts so, the problem and the fix."""
    lines = deck.read_text("utf-8").splitlines()
    (number,) = (index for index, line in enumerate(lines, 1) if line.startswith(f"{line_start} ="))
    found = findings_of(cosim.load(deck))
    named = [text for text in found if problem in text]
    assert named, found
    assert named[0].startswith(f"{deck}:{number}: "), named
    assert fix in named[0].partition(problem)[2], named
    assert not alone or len(found) == 1, found
