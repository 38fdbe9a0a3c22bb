"""An open store, as the commands use it. Its answers are values, ready to be rendered."""

import datetime
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import IO, TYPE_CHECKING, Self

from hedgerow.api.notices import SILENT, Notices
from hedgerow.collector import collector_paused
from hedgerow.errors import HedgerowError
from hedgerow.records.store.database import READ_OTHERWISE, Database

if TYPE_CHECKING:
    from hedgerow.lexicon.terms.terminology import Terminology
    from hedgerow.records.asking.audit import Check
    from hedgerow.records.asking.reply import Reply
    from hedgerow.records.present.summary import Summary
    from hedgerow.records.present.worklist import Worklist

_SQL_STEPS_BETWEEN_CHECKS = 50_000


class Records:
    def __init__(self, path: Path, *, create: bool = False, notices: Notices = SILENT) -> None:
        self.path = path
        self.database = Database(path, create=create, progress=notices.indexing)
        self._notices = notices

    @classmethod
    def for_answering(
        cls,
        path: Path,
        terminology: Sequence[Path],
        knowledge: Sequence[Path],
        notices: Notices,
        warn_if_stale: bool = True,
    ) -> Self:
        """These files are used for as long as the store is open, and are not kept in it."""
        records = cls(path, notices=notices)
        if warn_if_stale and records.needs_rereading():
            notices.warn(f"some letters {READ_OTHERWISE}")
        if terminology or knowledge:
            records.database.use_also(terminology, knowledge)
        for line in records.database.background.review() if knowledge else ():
            notices.warn(line)
        return records

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        self.close()

    def close(self) -> None:
        self.database.close()

    @property
    def terminology(self) -> "Terminology":
        return self.database.terminology

    def configure(
        self,
        terminology: Sequence[Path] | None,
        lexicon: Sequence[Path] | None,
        knowledge: Sequence[Path] | None,
        model: str | None,
    ) -> None:
        """Remember these files in place of the ones before. None leaves a kind as it is."""
        for line in self.database.configure(terminology, lexicon, knowledge, model):
            self._notices.warn(line)

    def needs_rereading(self) -> bool:
        return bool(self.database.stale(1))

    def lacks_care(self) -> bool:
        return self.database.lacks_care()

    def remove(self, letters: Sequence[str], patients: Sequence[str]) -> int:
        return self.database.remove(letters=letters, patients=patients)

    def has_patient(self, patient: str) -> bool:
        return self.database.has_patient(patient)

    def require_patient(self, patient: str) -> None:
        self.database.require_patient(patient)

    def count_patients(self) -> int:
        return int(self.database.column("SELECT count(DISTINCT patient) FROM letters")[0])

    def patients_starting(self, start: str, most: int) -> list[str]:
        return self.database.column(
            "SELECT DISTINCT patient FROM letters WHERE patient >= ? AND patient < ?"
            " ORDER BY patient LIMIT ?",
            *(start, start + "\U0010ffff", most),
        )

    def question_words(self) -> list[str]:
        """The grades and the measured quantities, which a question may name."""
        from hedgerow.nlp.measurements.quantities import quantities
        from hedgerow.reasoning.core.modals import GRADES

        return [*GRADES, *quantities()]

    def summary(self, patient: str, as_of: datetime.date | None) -> "Summary":
        from hedgerow.records.present.summary import Summary

        with self.database.reading(), collector_paused():
            return Summary(self.database.case(patient, as_of), as_of)

    def ask(
        self,
        question: str,
        *,
        as_of: datetime.date | None = None,
        patient: str | None = None,
        why: bool = False,
    ) -> "Reply":
        from hedgerow.records.asking.answering import ask

        return ask(self.database, question, as_of=as_of, patient=patient, why=why)

    def check(
        self,
        constraints: Sequence[Path],
        as_of: datetime.date | None,
        *,
        examples: bool = False,
        outstanding: bool = False,
    ) -> "list[Check]":
        from hedgerow.records.asking.audit import EXAMPLES, audit, nothing_outstanding

        checks = audit(self.database, [*constraints, *[EXAMPLES] * examples], as_of)
        if outstanding:
            checks.append(nothing_outstanding(self.outstanding(None, as_of)))
        if caveat := self.database.background.caveat:
            self._notices.warn(caveat)
        return checks

    def outstanding(
        self,
        patient: str | None,
        as_of: datetime.date | None,
        *,
        everything: bool = False,
        limit: int | None = None,
    ) -> "Worklist":
        from hedgerow.records.asking.outstanding import outstanding

        return outstanding(self.database, patient, as_of, everything=everything, limit=limit)

    def export(self, output: Path | IO[bytes], format: str | None, table: str | None) -> None:
        from hedgerow.records.export.writing import export_store, write_export

        if isinstance(output, Path):
            export_store(self.database, output, format, table, self._notices.warn)
        else:
            chosen = export_format(format, None, table)
            write_export(self.database, output, chosen, table, self._notices.warn)

    @contextmanager
    def stopping_when(self, wanted: Callable[[], bool]) -> Iterator[None]:
        """Have SQLite call `wanted` now and then, and give up its statement once that is true."""
        self.database.sql.set_progress_handler(wanted, _SQL_STEPS_BETWEEN_CHECKS)
        try:
            yield
        finally:
            self.database.sql.set_progress_handler(None, 0)
            self.database.sql.rollback()


def export_format(name: str | None, output: Path | None, table: str | None) -> str:
    from hedgerow.records.export.writing import choose_format

    return choose_format(name and name.lower(), output, table)


def write_page(summary: "Summary", output: Path | IO[bytes]) -> None:
    """Write a summary as one web page."""
    from hedgerow.records.present.page import summary_page
    from hedgerow.textfiles import write_text

    if isinstance(output, Path):
        write_text(output, summary_page(summary))
    else:
        output.write(summary_page(summary).encode("utf-8", "replace"))


def worklist_format(name: str | None, output: Path | None) -> str:
    chosen = (name or (output.suffix[1:] if output else "table")).lower()
    if chosen not in ("csv", "json", "html") and (output or chosen != "table"):
        raise HedgerowError(
            f"{name or output}: choose a --format from csv, json and html, or a table on screen."
        )
    return chosen


def write_worklist(worklist: "Worklist", output: Path | IO[bytes], format: str) -> None:
    from hedgerow.records.export.worklists import worklist_lines
    from hedgerow.textfiles import replacing

    with replacing(output) if isinstance(output, Path) else nullcontext(output) as file:
        file.writelines(
            line.encode("utf-8", "replace") for line in worklist_lines(worklist, format)
        )


def script_lines(source: IO[bytes], name: str) -> Iterator[str]:
    """The lines of a file of questions, in whatever encoding it was saved."""
    from hedgerow.textfiles import as_text, bounded_lines, buffered

    with as_text(buffered(source), name) as text:
        yield from bounded_lines(text, name)
