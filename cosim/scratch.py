"""Scratch folders that are removed even after their process was killed, by the next one that comes by."""

import contextlib
import shutil
import sys
import tempfile
from pathlib import Path
from typing import BinaryIO

_MARKER = ".in-use"


class Scratch:
    """A new folder in `parent`, held by a lock that the system frees when the process ends, however it ends.

    Unlike a process number or an age, a lock tells the truth in containers and on shared disks.
    """

    def __init__(self, parent: Path, prefix: str) -> None:
        clear_abandoned(parent, prefix)
        while True:
            self.path = Path(tempfile.mkdtemp(prefix=prefix, dir=parent))
            # Until it is locked, another process may take it for abandoned.
            with contextlib.suppress(FileNotFoundError):
                self._marker = (self.path / _MARKER).open("ab")
                _lock(self._marker, wait=True)
                if (self.path / _MARKER).exists():
                    return
                self._marker.close()

    def remove(self) -> None:
        """Delete the folder with all that is in it."""
        self._marker.close()
        shutil.rmtree(self.path, ignore_errors=True)


def clear_abandoned(parent: Path, prefix: str) -> None:
    """Remove the scratch folders in `parent` that no living process holds. In doubt, a folder stays."""
    for folder in parent.glob(f"{prefix}*"):
        with contextlib.suppress(OSError):
            if not folder.is_symlink() and _take_away(folder):
                shutil.rmtree(folder, ignore_errors=True)


def _take_away(folder: Path) -> bool:
    marker = folder / _MARKER
    if sys.platform == "win32":
        marker.unlink()  # refused while its process has it open
        return True
    if not marker.exists() and not any(folder.iterdir()):
        folder.rmdir()  # refused if its maker has just put the marker in
        return False
    with marker.open("ab") as stream:
        if not _lock(stream, wait=False):
            return False
        marker.unlink()
        return True


def _lock(stream: BinaryIO, *, wait: bool) -> bool:
    """filelock would do, but takes too long to import for every run."""
    if sys.platform == "win32":
        return True
    import fcntl

    try:
        fcntl.flock(stream, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
    except OSError:  # held, or on a disk that has no locks
        return False
    return True
