import sys

import pytest

from cosim import cache


@pytest.mark.skipif(sys.platform != "linux", reason="the folder is that of Linux")
def test_the_folder_follows_xdg(tmp_path, monkeypatch):
    monkeypatch.delenv("COSIM_CACHE", raising=False)
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))
    assert cache.cache_folder() == tmp_path / ".cache" / "thermal-cosim"
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "other"))
    assert cache.cache_folder() == tmp_path / "other" / "thermal-cosim"


def test_a_lock_that_is_never_released_only_costs_a_wait(tmp_path, monkeypatch):
    monkeypatch.setenv("COSIM_CACHE", str(tmp_path))
    monkeypatch.setattr(cache, "_LONGEST_WAIT_SECONDS", 0.1)

    def make_while_locked():
        return cache.cached("kind", ["key"], lambda: b"made")

    assert cache.cached("kind", ["key"], make_while_locked) == b"made"


def test_a_failure_to_make_an_entry_passes_through_and_frees_the_lock(tmp_path, monkeypatch):
    monkeypatch.setenv("COSIM_CACHE", str(tmp_path))
    with pytest.raises(FileNotFoundError):
        cache.cached("kind", ["key"], (tmp_path / "missing").read_bytes)
    assert cache.cached("kind", ["key"], lambda: b"made") == b"made"
    assert cache.cached("kind", ["key"], lambda: b"again") == b"made"
