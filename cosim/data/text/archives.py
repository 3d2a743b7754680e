"""Takes a text file out of the archive that it was downloaded in."""

import io
from pathlib import Path

from cosim.errors import InputError, Place

_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
_WANTED = (".epw", ".csv")


def unpacked(path: Path, content: bytes, limit: int) -> bytes:
    """What a .gz holds, or a .zip's only EPW, CSV or other file, up to `limit` + 1 bytes. Else `content`."""
    if not content.startswith((_GZIP, _ZIP)):
        return content
    import gzip
    import zipfile
    import zlib

    try:
        if content.startswith(_GZIP):
            return gzip.GzipFile(fileobj=io.BytesIO(content)).read(limit + 1)
        archive = zipfile.ZipFile(io.BytesIO(content))
        return archive.open(_member(path, archive.namelist())).read(limit + 1)
    except (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"the archive cannot be read: {error}", Place(str(path)), "Unpack it.") from error


def _member(path: Path, names: list[str]) -> str:
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise InputError("this is a workbook, not a text file", Place(str(path)), "Save the sheet as CSV.")
    files = [name for name in names if not name.endswith("/") and not name.startswith("__MACOSX")]
    kinds = ([name for name in files if name.lower().endswith(suffix)] for suffix in _WANTED)
    found = next(filter(None, kinds), files)
    if len(found) != 1:
        message = f"the archive holds {len(found)} files that could be meant"
        raise InputError(message, Place(str(path)), "Unpack it, and name one of them.")
    return found[0]
