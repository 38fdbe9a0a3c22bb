"""The SQLite file: its format, and what can go wrong with it."""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hedgerow.errors import HedgerowError

APPLICATION_ID = 0x48444752  # "HDGR"
FORMAT = 1
MIGRATIONS: dict[int, tuple[str, ...]] = {}
"""For each older format, the statements that make it the next one."""

STATE_TABLES = (
    """standing (
    concept TEXT NOT NULL, relation TEXT NOT NULL, patient TEXT NOT NULL, n INTEGER NOT NULL,
    low INTEGER NOT NULL, high INTEGER NOT NULL, since TEXT NOT NULL, until TEXT NOT NULL,
    kind INTEGER NOT NULL, raised TEXT NOT NULL,
    PRIMARY KEY (concept, relation, patient, n)) WITHOUT ROWID""",
    """measures (
    quantity TEXT NOT NULL, patient TEXT NOT NULL, since TEXT NOT NULL, until TEXT NOT NULL,
    low REAL, high REAL, low_open INTEGER NOT NULL, high_open INTEGER NOT NULL,
    PRIMARY KEY (quantity, patient, since)) WITHOUT ROWID""",
    """kinds (
    ancestor TEXT NOT NULL, concept TEXT NOT NULL,
    PRIMARY KEY (ancestor, concept)) WITHOUT ROWID""",
    "concepts (id TEXT PRIMARY KEY, label TEXT NOT NULL) WITHOUT ROWID",
    "patients (id TEXT PRIMARY KEY, first TEXT NOT NULL) WITHOUT ROWID",
)
"""What follows from the letters. It can always be worked out again."""

_SCHEMA = (
    "CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    """CREATE TABLE resources (
    kind TEXT NOT NULL, n INTEGER NOT NULL, name TEXT NOT NULL, digest TEXT NOT NULL,
    content BLOB NOT NULL, PRIMARY KEY (kind, n))""",
    """CREATE TABLE letters (
    id TEXT NOT NULL UNIQUE, patient TEXT NOT NULL, date TEXT NOT NULL, reader TEXT NOT NULL,
    digest BLOB NOT NULL, reading TEXT NOT NULL, text BLOB NOT NULL)""",
    "CREATE INDEX letters_of_patient ON letters (patient, date, id)",
    "CREATE INDEX letters_of_reader ON letters (reader)",
    "CREATE TABLE pending (patient TEXT PRIMARY KEY) WITHOUT ROWID",
    *(f"CREATE TABLE {table}" for table in STATE_TABLES),
    "CREATE INDEX standing_of_patient ON standing (patient)",
    "CREATE INDEX measures_of_patient ON measures (patient)",
    "CREATE INDEX measures_by_value ON measures (quantity, low, high, since, until)",
)
_SECONDS_TO_WAIT = 30.0


def _explain(path: Path, error: sqlite3.Error) -> HedgerowError:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    reasons = {
        sqlite3.SQLITE_BUSY: "another program has it locked. Wait for that to end, then try again.",
        sqlite3.SQLITE_NOTADB: "this is not a Hedgerow store. Choose another file with --db.",
        sqlite3.SQLITE_FULL: "the disk is full. Free some space, then run the command again.",
        sqlite3.SQLITE_IOERR: "the disk failed or is full. Check it, then run the command again.",
        sqlite3.SQLITE_READONLY: "it cannot be written to. Check its permissions and its folder's.",
        sqlite3.SQLITE_CANTOPEN: "it cannot be opened. Check its permissions and its folder's.",
        sqlite3.SQLITE_CORRUPT: "it is damaged. Restore a copy, or add its letters to a new store.",
    }
    return HedgerowError(f"{path}: {reasons.get(code, f'SQLite says: {error}.')}")


@contextmanager
def explained(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.DatabaseError as error:
        if getattr(error, "sqlite_errorcode", 0) == sqlite3.SQLITE_INTERRUPT:
            raise KeyboardInterrupt from None
        raise _explain(path, error) from None


@contextmanager
def transaction(connection: sqlite3.Connection, path: Path, *, write: bool) -> Iterator[None]:
    """All or nothing. A reader sees one moment of the store throughout."""
    if connection.in_transaction:
        yield
        return
    with explained(path):
        connection.execute("BEGIN IMMEDIATE" if write else "BEGIN")
        try:
            yield
            connection.execute("COMMIT")
        except BaseException:
            connection.rollback()
            raise


def _version(connection: sqlite3.Connection, path: Path) -> int:
    """The store's format, or 0 for an empty file."""
    owner, version, tables = connection.execute(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master)"
        " FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if owner != APPLICATION_ID and (owner or version or tables):
        raise HedgerowError(f"{path}: this is another program's database. Choose a file with --db.")
    if version > FORMAT:
        raise HedgerowError(
            f"{path}: a newer Hedgerow wrote it (format {version}; this one reads up to {FORMAT})."
            " Upgrade Hedgerow."
        )
    return int(version)


def _bring_up_to_date(connection: sqlite3.Connection, path: Path) -> None:
    # Changing the journal does not wait for a lock, and a process that starts with us may hold one.
    for attempts_left in reversed(range(200)):
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            break
        except sqlite3.OperationalError as error:
            if not attempts_left or error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            time.sleep(0.05)
    with transaction(connection, path, write=True):
        version = _version(connection, path)
        steps = [MIGRATIONS[old] for old in range(version, FORMAT)] if version else [_SCHEMA]
        for statement in (statement for step in steps for statement in step):
            connection.execute(statement)
        connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        connection.execute(f"PRAGMA user_version = {FORMAT}")


def connect(path: Path, *, create: bool) -> sqlite3.Connection:
    missing = HedgerowError(
        f"{path}: there is no store here. Make one with `hedgerow add`, or name one with --db."
    )
    if path.is_dir():
        raise HedgerowError(f"{path}: this is a folder. Give --db the name of a file.")
    if not path.exists():
        if not create:
            raise missing
        if not path.parent.is_dir():
            raise HedgerowError(
                f"{path}: the folder {path.parent} does not exist. Create it first."
            )
        # SQLite gives its journals the permissions of this file.
        os.close(os.open(path, os.O_CREAT | os.O_WRONLY, 0o600))
    wait = float(os.environ.get("HEDGEROW_LOCK_SECONDS") or _SECONDS_TO_WAIT)
    with explained(path):
        connection = sqlite3.connect(
            path, timeout=wait, isolation_level=None, check_same_thread=False
        )
    try:
        with explained(path):
            version = _version(connection, path)
            if not version and not create:
                raise missing
            if version < FORMAT:
                _bring_up_to_date(connection, path)
            connection.execute("PRAGMA secure_delete = ON")
            connection.execute("PRAGMA cache_size = -64000")
            # Temporary files would hold patient data outside the store.
            connection.execute("PRAGMA temp_store = MEMORY")
    except BaseException:
        connection.close()
        raise
    return connection
