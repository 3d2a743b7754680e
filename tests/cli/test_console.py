import io
import logging
import sys

import pytest

from cosim.cli.console import COMPILING, CompilingNews, progress_bar
from cosim.engine.native.fingerprint import Fingerprint
from cosim.engine.native.kernels import Kernel


@pytest.fixture
def compile_two(tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("COSIM_CACHE", str(tmp_path))
    monkeypatch.setattr(logging.getLogger(COMPILING), "filters", [CompilingNews()])
    caplog.set_level("INFO", "cosim")

    def compile_two():
        for title in ("[first]", "[second]"):
            fingerprint = Fingerprint([])
            fingerprint.parts.append(title)
            assert Kernel(title, fingerprint, lambda helpers, symbol: b"made").bitcode == b"made"

    return compile_two


def test_a_run_says_once_that_it_compiles(compile_two, caplog):
    with progress_bar("deck"):
        compile_two()
    assert caplog.messages == ["Compiling [first] and any other new block; later runs reuse the code."]


@pytest.mark.parametrize("is_terminal", [True, False])
def test_a_study_says_so_only_in_its_bar(compile_two, caplog, monkeypatch, is_terminal):
    screen = io.StringIO()
    screen.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setenv("TERM", "xterm")
    with progress_bar("deck", with_compiling=True):
        compile_two()
    assert not caplog.messages
    assert "deck: compiling [second]" in screen.getvalue() if is_terminal else not screen.getvalue()
