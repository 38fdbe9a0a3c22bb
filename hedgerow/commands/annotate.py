"""`hedgerow annotate`: a first pass over a corpus, in any format."""

import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hedgerow.annotation.formats.detection import BY_SUFFIX, Format
from hedgerow.commands import corpus_options, options
from hedgerow.commands import letter_options as lo
from hedgerow.commands.corpus_options import plural
from hedgerow.commands.terminal import report_error, warn
from hedgerow.errors import HedgerowError

if TYPE_CHECKING:
    from hedgerow.annotation.labels import Document


class _Notes:
    """What the user should know of a run, gathered as the documents stream past."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self._tags: Counter[str] = Counter()

    def failed(self, error: HedgerowError) -> None:
        self.counts["failed"] += 1
        report_error(str(error))

    def given(self, documents: "Iterable[Document]") -> "Iterator[Document]":
        for document in documents:
            for label in document.labels or ():
                self.counts["kept"] += not label.is_bare
                self.counts["unsettled"] += bool(label.votes)
                self._tags.update(label.tags if label.is_bare else ())
            yield document

    def written(self, documents: "Iterable[Document]", form: Format) -> "Iterator[Document]":
        from hedgerow.annotation.labels import without_overlaps

        for document in documents:
            labels = document.labels or ()
            self.counts.update(letters=1, findings=len(labels))
            if form is Format.CONLL:
                self.counts["overlapping"] += len(labels) - len(without_overlaps(labels))
            yield document
        if not self.counts["letters"]:
            raise HedgerowError("no letters were read, so nothing was written. Check the input.")

    def report(self, output: Path | None, regrade: bool) -> None:
        counts = self.counts
        if counts["kept"] and not regrade:
            kept = plural(counts["kept"], "existing grade")
            print(f"Kept {kept}. --regrade would replace them.", file=sys.stderr)
        if self._tags and not regrade:
            tags = ", ".join(tag for tag, _ in self._tags.most_common(corpus_options.TAGS_SHOWN))
            warn(f"the model graded spans labelled {tags}. To keep such labels, give --map.")
        if counts["unsettled"]:
            warn(f"{plural(counts['unsettled'], 'disagreement')} not yet settled in review.")
        if counts["overlapping"]:
            warn(f"CoNLL cannot overlap, so {plural(counts['overlapping'], 'finding')} left out.")
        if output:
            what = f"{plural(counts['letters'], 'letter')}, {plural(counts['findings'], 'finding')}"
            print(f"Wrote {what} to {output}.", file=sys.stderr)


def _format_for(output: Path | None) -> Format:
    suffix = output.suffix.lower() if output else ""
    if suffix == ".json":
        raise HedgerowError(f"{output}: give --format jsonl, bioc-json or label-studio.")
    return {**BY_SUFFIX, ".xml": Format.BIOC_XML}.get(suffix, Format.JSONL)


def annotate(
    paths: Annotated[
        list[Path],
        typer.Argument(
            help="Letters, folders, or a labelled corpus. `-` is JSONL on standard input."
        ),
    ],
    form: Annotated[
        Format | None,
        typer.Option(
            "--format",
            metavar="NAME",
            help=f"One of {', '.join(Format)}. Default: by --output, else jsonl.",
        ),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A file, or a folder for brat.")
    ] = None,
    mapping: corpus_options.Map = None,
    regrade: Annotated[
        bool, typer.Option("--regrade", help="Keep the given spans, but not their grades.")
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Replace an existing output.")] = False,
    terminology: options.TerminologyFiles = None,
    lexicon: options.LexiconFiles = None,
    model: options.Model = None,
    date_order: lo.DateOrder = None,
    id_column: lo.IdColumn = None,
    text_column: lo.TextColumn = None,
) -> None:
    """Find and grade the findings in a corpus, or convert one that is labelled.

    Where a letter comes with spans, exactly those are graded. Existing grades are kept.

    Example: hedgerow annotate corpora/letters --output first-pass.jsonl
    """
    from hedgerow.annotation.corpus import read_corpus, write_corpus
    from hedgerow.annotation.prelabel import prelabel
    from hedgerow.annotation.tags import parse_map
    from hedgerow.commands.setup import make_reader

    form, tags, notes = form or _format_for(output), parse_map(mapping or ()), _Notes()
    reading = lo.read_options(None, None, date_order, id_column, None, None, text_column)
    letters = partial(corpus_options.letter_documents, options=reading, on_error=notes.failed)
    reader = make_reader(terminology, lexicon, model)
    # Named columns make the input a table of letters, whatever else it might be taken for.
    read = letters(paths) if id_column or text_column else read_corpus(paths, tags, letters)
    given = notes.given(read)
    if output:
        given = corpus_options.counted(given, "Annotating letters")
    done = (prelabel(document, reader, regrade=regrade) for document in given)
    write_corpus(notes.written(done, form), form, output, force=force)
    notes.report(output, regrade)
    if notes.counts["failed"]:
        raise typer.Exit(1)
