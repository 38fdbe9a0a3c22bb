"""ZIP files, such as Word and Excel write, checked before anything is unpacked."""

import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from hedgerow import limits
from hedgerow.errors import HedgerowError

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    KeyError,
    OSError,
    RuntimeError,
    ValueError,
)


def damaged(name: object) -> HedgerowError:
    return HedgerowError(f"{name}: it is damaged or cut short. Open it and save it again.")


def needs_password(name: object) -> HedgerowError:
    return HedgerowError(f"{name}: it needs a password. Save a copy without one.")


def check_unpacked(size: int, limit: int, name: object) -> None:
    if size > limit:
        megabytes = limit // limits.MEGABYTE
        raise HedgerowError(f"{name}: unpacked, it is over the limit of {megabytes} MB. Split it.")


@contextmanager
def open_archive(data: bytes, name: object) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            # zipfile never gives more than a member's stated size, so the sizes can be trusted.
            size = sum(member.file_size for member in archive.infolist())
            check_unpacked(size, limits.UNPACKED_BYTES, name)
            yield archive
    except _DAMAGE:
        raise damaged(name) from None


def archive_kind(data: bytes, name: object) -> str:
    """`docx`, `xlsx` or `odt`; `zip` for a plain archive, and `other` for any other program's."""
    with open_archive(data, name) as archive:
        members = archive.namelist()
        if any(member.flag_bits & 1 for member in archive.infolist()):
            raise needs_password(name)
        if "xl/workbook.xml" in members:
            return "xlsx"
        if any(re.fullmatch(r"word/document\d*\.xml", member) for member in members):
            return "docx"
        if "mimetype" in members:
            with archive.open("mimetype") as file:
                return "odt" if b"opendocument.text" in file.read(100) else "other"
        if "content.xml" in members and str(name).lower().endswith(".odt"):
            return "odt"
        return "other" if "[Content_Types].xml" in members else "zip"
