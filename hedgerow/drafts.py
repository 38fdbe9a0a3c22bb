"""Drafts of files and folders. They may hold patient text, so none may be left behind."""

import os
import re
import secrets
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import IO

_DRAFT = re.compile(r"\..+\.[a-z\d_]{8}\.draft|\.brat-[a-z\d_]{8}")


def _claim(handle: int) -> bool:
    """Whether no other process holds it. The system lets go when a process is killed."""
    if sys.platform == "win32":
        # There an open file cannot be deleted.
        return True
    import fcntl

    try:
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True


@lru_cache(maxsize=64)
def _sweep(folder: Path, name: str) -> None:
    """Delete the drafts that killed processes left here, before the first writing of `name`."""
    with suppress(OSError):
        for path in folder.glob(".*"):
            if _DRAFT.fullmatch(path.name) and not path.is_symlink():
                with suppress(OSError):
                    _delete_if_abandoned(path)


def _delete_if_abandoned(path: Path) -> None:
    if not (path.is_file() or path.is_dir()):
        return
    handle = os.open(path, os.O_RDONLY)
    # An empty one may be so new that its maker has yet to claim it.
    abandoned = (any(path.iterdir()) if path.is_dir() else path.stat().st_size) and _claim(handle)
    os.close(handle)
    if abandoned and path.is_dir():
        shutil.rmtree(path)
    elif abandoned:
        path.unlink()


def _nameless(folder: Path) -> int | None:
    """On Linux a file can have no name until it is whole, so that a kill leaves nothing."""
    with suppress(AttributeError, OSError):
        if Path("/proc/self/fd").is_dir():
            return os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o600)
    return None


def _give_name(handle: int, name: Path) -> None:
    # Only with a folder's descriptor does Python follow the link to the open file.
    descriptors = os.open("/proc/self/fd", os.O_RDONLY)
    try:
        os.link(str(handle), name, src_dir_fd=descriptors, follow_symlinks=True)
    except OSError:
        # Some sandboxes and file systems refuse the link.
        os.lseek(handle, 0, os.SEEK_SET)
        copy = os.open(name, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600)
        with os.fdopen(copy, "wb") as target, os.fdopen(os.dup(handle), "rb") as source:
            _claim(copy)
            shutil.copyfileobj(source, target)
    finally:
        os.close(descriptors)


@contextmanager
def draft_file(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` if the block ends well."""
    _sweep(path.parent, path.name)
    draft = path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.draft")
    nameless = _nameless(path.parent)
    flags = os.O_CREAT | os.O_EXCL | os.O_WRONLY | getattr(os, "O_BINARY", 0)
    handle = os.open(draft, flags, 0o600) if nameless is None else nameless
    try:
        with os.fdopen(handle, "wb") as file:
            _claim(handle)
            yield file
            file.flush()
            os.fsync(handle)
            if nameless is not None:
                _give_name(handle, draft)
            if sys.platform == "win32":
                file.close()
            draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def draft_folder(beside: Path) -> Iterator[Path]:
    parent = beside.absolute().parent
    _sweep(parent, beside.name)
    with tempfile.TemporaryDirectory(".draft", f".{beside.name[:100]}.", parent) as name:
        if sys.platform == "win32":
            yield Path(name)
            return
        handle = os.open(name, os.O_RDONLY)
        try:
            _claim(handle)
            yield Path(name)
        finally:
            os.close(handle)
