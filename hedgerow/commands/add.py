"""`hedgerow add`."""

import sys
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hedgerow.commands import letter_options as letters
from hedgerow.commands import options
from hedgerow.commands.setup import ON_TERMINAL
from hedgerow.commands.terminal import print_json, printable, warn
from hedgerow.errors import HedgerowError

if TYPE_CHECKING:
    from hedgerow.api.records import Records
    from hedgerow.letters.entries import ReadOptions
    from hedgerow.records.store.bulk import Added


def _run(
    db: "Records", paths: list[Path], how: "ReadOptions", workers: int, reread: bool
) -> "Added":
    from hedgerow.api.adding import add_paths
    from hedgerow.commands.meter import Meter

    try:
        with Meter(paths) as meter:
            return add_paths(
                db, paths, how, workers=workers, reread=reread, notices=ON_TERMINAL, gauge=meter
            )
    except KeyboardInterrupt:
        warn("stopped. What was stored is kept: run the same command again to go on.")
        raise typer.Exit(130) from None


def _sentence(done: "Added", path: Path) -> str:
    from hedgerow.lexicon import wording

    others = {
        "replaced": done.replaced,
        "withdrawn": done.withdrawn,
        "read again": done.reread,
        "already there": done.unchanged,
        "skipped for errors": done.failed,
    }
    rest = ", ".join(f"{count:,} {what}" for what, count in others.items() if count)
    added = f"Added {wording.plural(done.added, 'letter')} to {path}"
    return printable(f"{added}; {rest}." if rest else f"{added}.")


def _wants_reread(db: "Records", may_ask: bool) -> bool:
    if not db.needs_rereading():
        return False
    notice = "some letters were read by an earlier Hedgerow, or with other cues, terms or model."
    if may_ask and sys.stdin.isatty() and sys.stderr.isatty():
        return typer.confirm(f"{notice.capitalize()} Read them again now?", default=True, err=True)
    warn(f"{notice} Read them again with `hedgerow add --reread`.")
    return False


def add(
    paths: Annotated[
        list[Path] | None,
        typer.Argument(metavar="PATH...", help="Files or folders of letters; - is standard input."),
    ] = None,
    db: options.Db = options.DEFAULT_DB,
    terminology: options.TerminologyFiles = None,
    lexicon: options.LexiconFiles = None,
    knowledge: options.KnowledgeFiles = None,
    model: options.Model = None,
    workers: Annotated[int, typer.Option(min=1, help="How many processes read letters.")] = 1,
    reread: Annotated[
        bool, typer.Option("--reread", help="Read stored letters again if cues or terms changed.")
    ] = False,
    json: options.Json = False,
    patient: letters.Patient = None,
    date: letters.Date = None,
    date_order: letters.DateOrder = None,
    id_column: letters.IdColumn = None,
    patient_column: letters.PatientColumn = None,
    date_column: letters.DateColumn = None,
    text_column: letters.TextColumn = None,
    keep_superseded: letters.KeepSuperseded = False,
    refile: Annotated[
        bool,
        typer.Option(
            "--refile", help="Move letters that an earlier Hedgerow gave another patient id."
        ),
    ] = False,
    dry_run: Annotated[
        bool,
        typer.Option(
            "--dry-run", help="Show each letter's patient, date and first words; store nothing."
        ),
    ] = False,
) -> None:
    """Put letters in the store. If it is stopped, run it again: it goes on where it left off.

    The store remembers --terminology, --lexicon, --knowledge and --model.

    Example: hedgerow add letters/ extract.csv --workers 4
    """
    from hedgerow.api.adding import require_input
    from hedgerow.api.letters import read_options
    from hedgerow.api.records import Records

    paths = paths or []
    how = read_options(
        patient, date, date_order, id_column, patient_column, date_column, text_column
    )
    how = replace(how, keep_superseded=keep_superseded, refile=refile)
    configuring = bool(terminology or lexicon or knowledge) or model is not None
    if not (paths or reread or configuring):
        raise HedgerowError("there is nothing to add. Name a file or folder of letters.")
    require_input(paths)
    if dry_run:
        from hedgerow.api import adding
        from hedgerow.commands.prospects import print_prospects

        print_prospects(adding.dry_run(db, paths, how, ON_TERMINAL), json=json)
        return
    with Records(db, create=bool(paths) or configuring, notices=ON_TERMINAL) as store:
        if configuring:
            store.configure(terminology or None, lexicon or None, knowledge or None, model)
        done = _run(store, paths, how, workers, reread)
        if not reread and _wants_reread(store, may_ask=not json):
            again = _run(store, [], how, workers, reread=True)
            done = replace(
                done, reread=done.reread + again.reread, failed=done.failed + again.failed
            )
    stored = done.added + done.replaced + done.reread + done.unchanged + done.withdrawn
    if json:
        print_json(asdict(done))
    elif stored or not done.failed:
        print(_sentence(done, db))
    if done.failed:
        raise typer.Exit(1 if stored else 2)
