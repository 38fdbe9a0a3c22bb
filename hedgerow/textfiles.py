"""Text files as people save them, and files that are written whole or not at all."""

import codecs
import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING, TextIO

from hedgerow import limits
from hedgerow.drafts import draft_file
from hedgerow.errors import HedgerowError

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 1 << 16
_CONTROLS = bytes(set(range(32)) - set(b"\t\n\r\f\v\x1a\x1b"))


def _western(error: UnicodeError) -> tuple[str, int]:
    """Read bytes that are not UTF-8 as Windows-1252, as files pasted together from both need."""
    assert isinstance(error, UnicodeDecodeError)
    return bytes(error.object[error.start : error.end]).decode("cp1252", "replace"), error.end


codecs.register_error("hedgerow-western", _western)


def _encoding(sample: bytes, name: object) -> tuple[str, str]:
    """The encoding and error handler for a file that starts with `sample`."""
    for mark, encoding in _MARKS:
        if sample.startswith(mark):
            return encoding, "hedgerow-western" if encoding == "utf-8-sig" else "strict"
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) * 0.3 and min(even, odd) < len(sample) * 0.05:
        return ("utf-16-be" if even > odd else "utf-16-le"), "strict"
    body = sample.rstrip(b"\0")
    controls = len(body) - len(body.translate(None, _CONTROLS))
    # Database extracts have the odd NUL in them.
    if body.count(0) > min(len(body) // 40, 1 + len(body) // 1000) or controls > max(
        2, len(body) // 50
    ):
        raise HedgerowError(f"{name}: this is not a text file. Save it as UTF-8 text.")
    foreign = body.decode("utf-8", "replace").count("\ufffd")
    if foreign > max(8, len(body) // 4):
        from charset_normalizer import from_bytes

        guess = from_bytes(body).best()
        if guess is None:
            raise HedgerowError(f"{name}: its encoding cannot be told. Save it as UTF-8 text.")
        return guess.encoding, "replace"
    return "utf-8", "hedgerow-western"


def decode(data: bytes, name: object) -> str:
    encoding, errors = _encoding(data[:_SAMPLE], name)
    try:
        return data.decode(encoding, errors).rstrip("\0\x1a")
    except UnicodeDecodeError:
        raise HedgerowError(
            f"{name}: it is cut short, or not {encoding}. Save it as UTF-8."
        ) from None


def unreadable(path: Path, error: OSError) -> HedgerowError:
    if isinstance(error, FileNotFoundError):
        return HedgerowError(f"{path}: no such file. Check the path.")
    if isinstance(error, IsADirectoryError):
        return HedgerowError(f"{path}: this is a folder. Name a file in it.")
    return HedgerowError(f"{path}: {error.strerror or error}. Check that you may read it.")


def read_all(file: IO[bytes], name: object) -> bytes:
    """The rest of a stream, if it is within the limit on files that are read whole."""
    too_large = False
    if file.seekable():
        start = file.tell()
        too_large = file.seek(0, os.SEEK_END) - start > limits.FILE_BYTES
        file.seek(start)
    data = b"" if too_large else file.read(limits.FILE_BYTES + 1)
    if too_large or len(data) > limits.FILE_BYTES:
        megabytes = limits.FILE_BYTES // limits.MEGABYTE
        raise HedgerowError(f"{name}: it is over the limit of {megabytes} MB. Split it.")
    return data


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return read_all(file, path)
    except OSError as error:
        raise unreadable(path, error) from None


def read_text(path: Path) -> str:
    """A file's text, with its line ends as they are, since offsets count them."""
    return decode(read_bytes(path), path)


@contextmanager
def as_text(raw: io.BufferedReader, name: object) -> Iterator[TextIO]:
    """Decode a stream, which is left open."""
    encoding, errors = _encoding(raw.peek(_SAMPLE), name)
    text = io.TextIOWrapper(raw, encoding, errors, newline="")
    try:
        yield text
    except UnicodeError:
        raise HedgerowError(
            f"{name}: it is cut short, or not {encoding}. Save it as UTF-8."
        ) from None
    finally:
        if not raw.closed:
            text.detach()


class _Filled(io.RawIOBase):
    """A stream whose reads are never short, so that a slow pipe's start can be peeked at."""

    def __init__(self, stream: "IO[bytes] | io.BufferedIOBase") -> None:
        self._stream = stream

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer") -> int:
        view = memoryview(buffer)
        data = self._stream.read(len(view))
        view[: len(data)] = data
        return len(data)


def buffered(stream: "IO[bytes] | io.BufferedIOBase") -> io.BufferedReader:
    """A stream that can be peeked at. Closing it leaves `stream` open."""
    return io.BufferedReader(_Filled(stream), _SAMPLE)


def opening(sample: bytes) -> str:
    """The start of a file as text, for telling its format. Empty if it is not text."""
    try:
        return sample.decode(_encoding(sample, "")[0], "replace")
    except HedgerowError:
        return ""


def open_bytes(path: Path) -> io.BufferedReader:
    try:
        return io.BufferedReader(io.FileIO(path), _SAMPLE)
    except OSError as error:
        raise unreadable(path, error) from None


@contextmanager
def open_text(path: Path) -> Iterator[TextIO]:
    """Stream a file's text, whatever its size."""
    with open_bytes(path) as raw, as_text(raw, path) as text:
        yield text


def bounded_lines(file: TextIO, name: object) -> Iterator[str]:
    for line in iter(lambda: file.readline(limits.FILE_BYTES + 1), ""):
        if len(line) > limits.FILE_BYTES:
            megabytes = limits.FILE_BYTES // limits.MEGABYTE
            raise HedgerowError(f"{name}: a line is over the limit of {megabytes} MB. Split it.")
        yield line


def _is_store(path: Path) -> bool:
    """By the application id in SQLite's header. A store's journals count too."""
    try:
        with Path(re.sub(r"-(?:wal|shm|journal)$", "", str(path))).open("rb") as file:
            header = file.read(72)
    except OSError:
        return False
    return header.startswith(b"SQLite format 3") and header.endswith(b"HDGR")


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """Write a file that only its owner can read, and that appears only once it is complete."""
    if path.exists() and not path.is_file() and not path.is_dir():
        with path.open("wb") as device:
            yield device
        return
    if path.is_dir():
        raise HedgerowError(f"{path}: this is a folder. Name a file to write.")
    if not path.parent.is_dir():
        raise HedgerowError(f"{path}: the folder {path.parent} does not exist. Create it first.")
    if _is_store(path):
        raise HedgerowError(f"{path}: this is a store of letters. Name another file to write.")
    with draft_file(path.resolve()) as file:
        yield file


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode("utf-8", "replace"))
