"""An output folder whose files appear only when all of them are whole."""

import contextlib
import os
import shutil
import tempfile
from pathlib import Path
from typing import BinaryIO, Self

from cosim.errors import InputError


class OutputFolder:
    """Files are drafted in a hidden folder inside it, and moved up by `publish`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._streams: dict[str, BinaryIO] = {}
        try:
            path.mkdir(parents=True, exist_ok=True)
            self._drafts = Path(tempfile.mkdtemp(prefix=".unfinished-", dir=path))
        except OSError as error:
            raise InputError(
                f"cannot write to {path}: {error.strerror}", hint="Choose another --out."
            ) from error

    def open(self, name: str) -> BinaryIO:
        """A draft that `publish` will move into place. Names must differ in more than case."""
        if name != Path(name).name or name in ("", "..") or "\\" in name:
            raise InputError(f"'{name}' is not a plain file name")
        if name.lower() in map(str.lower, self._streams):
            raise InputError(f"two outputs are both called '{name}'", hint="Rename one.")
        self._streams[name] = (self._drafts / name).open("wb")
        return self._streams[name]

    def write(self, name: str, content: str | bytes) -> None:
        """A whole draft at once. Text is saved as UTF-8."""
        self.open(name).write(content.encode() if isinstance(content, str) else content)

    def publish(self, subfolder: str = "") -> Path:
        """Move the files into place. The one opened last vouches for the rest, so its old copy goes first."""
        for stream in self._streams.values():
            if not stream.closed:
                stream.flush()
                os.fsync(stream.fileno())
                stream.close()
        target = self.path / subfolder
        target.mkdir(exist_ok=True)
        if self._streams:
            (target / next(reversed(self._streams))).unlink(missing_ok=True)
        for name in self._streams:
            (self._drafts / name).replace(target / name)
        return target

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for stream in self._streams.values():
            with contextlib.suppress(OSError):  # a full disk fails again on closing
                stream.close()
        shutil.rmtree(self._drafts, ignore_errors=True)
