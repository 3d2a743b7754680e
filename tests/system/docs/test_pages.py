"""The manual's commands and examples run, its links lead somewhere, and its generated pages are current."""

import os
import re
import runpy
import shutil
import subprocess
import sys

import pytest

from support import ROOT

PAGES = sorted((ROOT / "docs").glob("*.md"))
FENCE = re.compile(r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
RUNNABLE = [page for page in PAGES if re.search(r"^```(sh|python)$", page.read_text("utf-8"), re.MULTILINE)]


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_examples_run(page, tmp_path):
    prelude = 'cosim() { "$PYTHON" -m cosim "$@"; }; python() { "$PYTHON" "$@"; }\n'
    for language, title, text in FENCE.findall(page.read_text("utf-8")):
        if title:
            (tmp_path / title).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / title).write_text(text, "utf-8")
        elif language in ("sh", "python"):
            command = ["bash", "-ec", prelude + text] if language == "sh" else [sys.executable, "-c", text]
            environment = os.environ | {"PYTHON": sys.executable}
            done = subprocess.run(
                command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False
            )
            assert done.returncode == 0, text + done.stdout + done.stderr


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)", FENCE.sub("", page.read_text("utf-8")))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_type_pages_are_current():
    expected = runpy.run_path(str(ROOT / "docs" / "type_pages.py"))["pages"]()
    written = {path.name: path.read_text("utf-8") for path in (ROOT / "docs" / "types").glob("*.md")}
    assert written == expected, "run python -m docs.type_pages"
