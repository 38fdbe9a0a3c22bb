"""The SQLite file: its format, and what can go wrong with it."""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hedgerow.errors import HedgerowError

APPLICATION_ID = 0x48444752  # "HDGR"
FORMAT = 2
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
)
"""Format 1, without the index of states, which can always be worked out again."""
MIGRATIONS: dict[int, tuple[str, ...]] = {
    0: _SCHEMA,
    1: (
        "ALTER TABLE letters ADD COLUMN time TEXT",
        "ALTER TABLE letters ADD COLUMN origin TEXT",
        """CREATE TABLE withdrawn (
        key BLOB PRIMARY KEY, reason TEXT NOT NULL, revision TEXT NOT NULL) WITHOUT ROWID""",
        """CREATE TABLE numbers (
        number TEXT NOT NULL, issuer TEXT NOT NULL, patient TEXT NOT NULL,
        PRIMARY KEY (number, issuer)) WITHOUT ROWID""",
        "CREATE INDEX numbers_of_patient ON numbers (patient)",
        "CREATE INDEX letters_of_first_release ON letters (patient) WHERE origin IS NULL",
    ),
}
"""For each older format, the statements that make it the next one. An empty file is format 0."""
_AS_IF_MIGRATED = {
    1: ("CREATE TEMP VIEW letters AS SELECT *, NULL AS time, NULL AS origin FROM main.letters",),
}
"""For each older format, what makes it readable where it cannot be written to."""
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
        for old in range(_version(connection, path), FORMAT):
            for statement in MIGRATIONS[old]:
                connection.execute(statement)
        connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        connection.execute(f"PRAGMA user_version = {FORMAT}")


def is_writable(path: Path) -> bool:
    """SQLite needs the folder too, for its journals."""
    return os.access(path, os.W_OK) and os.access(path.resolve().parent, os.W_OK)


def _journals(path: Path) -> list[Path]:
    beside = (Path(f"{path.resolve()}{ending}") for ending in ("-wal", "-shm"))
    return [journal for journal in beside if journal.exists()]


def snapshot(path: Path) -> object | None:
    """For a store that is read without locks, what would differ if someone wrote to it."""
    if is_writable(path) or len(_journals(path)) == 2:
        return None
    status = path.stat()
    return status.st_mtime_ns, status.st_size, [j.stat().st_size for j in _journals(path)]


def _address(path: Path) -> str:
    address = path.resolve().as_uri()
    if not is_writable(path):
        # Any other way in would leave read-only journals, which would then stop every writer.
        return f"{address}?immutable=1" if snapshot(path) else f"{address}?mode=ro"
    for journal in _journals(path):
        if not os.access(journal, os.W_OK):
            # The first release left such journals. Only their owner can mend them.
            with suppress(OSError):
                journal.chmod(path.stat().st_mode & 0o777)
    return address


def scratch_connection(path: Path) -> sqlite3.Connection:
    """The store, or an empty one, where what is written to its register is forgotten."""
    if path.is_dir() or (path.exists() and path.stat().st_size):
        connection = connect(path, create=False, migrate=False)
        with explained(path):
            tables = {name for (name,) in connection.execute("SELECT name FROM sqlite_master")}
            for table in ("withdrawn", "numbers"):
                made = next(s for s in MIGRATIONS[1] if s.startswith(f"CREATE TABLE {table}"))
                connection.execute(made.replace("TABLE", "TEMP TABLE", 1))
                if table in tables:
                    connection.execute(f"INSERT INTO temp.{table} SELECT * FROM main.{table}")
            connection.execute("CREATE INDEX temp.scratch_numbers ON numbers (patient)")
        return connection
    connection = sqlite3.connect(":memory:", isolation_level=None)
    for statements in MIGRATIONS.values():
        connection.executescript(";".join(statements))
    return connection


def connect(path: Path, *, create: bool, migrate: bool = True) -> sqlite3.Connection:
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
            _address(path), timeout=wait, isolation_level=None, check_same_thread=False, uri=True
        )
    try:
        with explained(path):
            version = _version(connection, path)
            if not version and not create:
                raise missing
            connection.execute("PRAGMA secure_delete = ON")
            connection.execute("PRAGMA cache_size = -64000")
            # Temporary files would hold patient data outside the store.
            connection.execute("PRAGMA temp_store = MEMORY")
            if version < FORMAT and migrate and (is_writable(path) or not version):
                _bring_up_to_date(connection, path)
            elif version < FORMAT:
                for statement in _AS_IF_MIGRATED[version]:
                    connection.execute(statement)
    except BaseException:
        connection.close()
        raise
    return connection
