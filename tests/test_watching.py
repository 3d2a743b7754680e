import contextlib
import tempfile
from pathlib import Path

from cosim import watching
from cosim.watching import stamp_of


def test_what_is_read_or_missed_is_noted_and_what_is_written_is_not(tmp_path):
    (tmp_path / "input").write_text("1")
    stamps = {}
    with watching.watching(stamps), tempfile.TemporaryDirectory() as scratch:
        (tmp_path / "input").read_text()
        with contextlib.suppress(FileNotFoundError):
            (tmp_path / "optional").read_text()
        for path in (tmp_path / "log", Path(scratch, "part")):
            path.write_text("2")
            path.read_text()
    (tmp_path / "log").read_text()
    assert stamps == {str(tmp_path / "input"): stamp_of(tmp_path / "input"), str(tmp_path / "optional"): ""}


def test_an_installed_package_is_one_entry_that_changes_with_any_of_its_files(tmp_path):
    package = tmp_path / "site-packages" / "plugin"
    (package / "data").mkdir(parents=True)
    (package / "data" / "rates.csv").write_text("2")
    stamps = {}
    watching.note(package / "__init__.py", stamps)
    (package / "__pycache__").mkdir()
    assert stamps == {str(package): stamp_of(package)}
    (package / "data" / "rates.csv").write_text("30")
    assert stamps[str(package)] != stamp_of(package)
