"""A first pass over a corpus, in any format."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from hedgerow.annotation.corpus import read_corpus, write_corpus
from hedgerow.annotation.formats.detection import BY_SUFFIX, Format
from hedgerow.annotation.labels import Document, without_overlaps
from hedgerow.annotation.prelabel import prelabel
from hedgerow.annotation.tags import parse_map
from hedgerow.api.arguments import File, Files, as_paths
from hedgerow.api.corpora import TAGS_SHOWN, letter_documents, warn_of_unmatched
from hedgerow.api.notices import AS_WARNINGS, Notices, plural
from hedgerow.api.reading import machinery
from hedgerow.errors import HedgerowError
from hedgerow.letters.entries import ReadOptions

if TYPE_CHECKING:
    from hedgerow.nlp.reader import Reader

_FINDINGS_ONLY = (Format.BIOC_XML, Format.BIOC_JSON, Format.CONLL)


@dataclass(frozen=True, slots=True)
class FirstPass:
    """`kept` counts the grades that the input had, and that were left as they were."""

    letters: int
    findings: int
    kept: int
    failed: int


class _Tally:
    """What the user should know of a run, gathered as the documents stream past."""

    def __init__(self, notices: Notices) -> None:
        self.counts: Counter[str] = Counter()
        self._tags: Counter[str] = Counter()
        self._notices = notices

    def failed(self, error: HedgerowError) -> None:
        if self._notices.skip is None:
            raise error
        self.counts["failed"] += 1
        self._notices.skip(error)

    def given(self, documents: Iterable[Document]) -> Iterator[Document]:
        for document in documents:
            for label in document.labels or ():
                self.counts["kept"] += not label.is_bare
                self.counts["unsettled"] += bool(label.votes)
                self._tags.update(label.tags if label.is_bare else ())
            yield document

    def written(self, documents: Iterable[Document], form: Format) -> Iterator[Document]:
        for document in documents:
            labels = document.labels or ()
            self.counts.update(letters=1, findings=len(labels))
            if form is Format.CONLL:
                self.counts["overlapping"] += len(labels) - len(without_overlaps(labels))
            if form in _FINDINGS_ONLY:
                self.counts["care"] += sum(not label.is_open for label in document.care or ())
            yield document
        if not self.counts["letters"]:
            raise HedgerowError("no letters were read, so nothing was written. Check the input.")

    def finish(self, regrade: bool) -> FirstPass:
        counts, warn = self.counts, self._notices.warn
        if self._tags and not regrade:
            tags = ", ".join(tag for tag, _ in self._tags.most_common(TAGS_SHOWN))
            warn(f"the model graded spans labelled {tags}. To keep such labels, give --map.")
        if counts["unsettled"]:
            warn(f"{plural(counts['unsettled'], 'disagreement')} not yet settled in review.")
        if counts["overlapping"]:
            warn(f"CoNLL cannot overlap, so {plural(counts['overlapping'], 'finding')} left out.")
        if counts["care"]:
            lost = plural(counts["care"], "checked label")
            warn(f"this format holds no medicines or plans: {lost} left out. Use jsonl or brat.")
        kept = 0 if regrade else counts["kept"]
        return FirstPass(counts["letters"], counts["findings"], kept, counts["failed"])


def _format_for(name: str | None, output: Path | None) -> Format:
    if name is not None:
        if name not in list(Format):
            raise HedgerowError(f"format {name!r}: choose one of {', '.join(Format)}.")
        return Format(name)
    suffix = output.suffix.lower() if output else ""
    if suffix == ".json":
        raise HedgerowError(f"{output}: give --format jsonl, bioc-json or label-studio.")
    return {**BY_SUFFIX, ".xml": Format.BIOC_XML}.get(suffix, Format.JSONL)


def first_pass(
    paths: list[Path],
    output: Path | None,
    reader: "Reader",
    *,
    format: str | None,
    mapping: Sequence[str],
    regrade: bool,
    force: bool,
    options: ReadOptions,
    notices: Notices,
) -> FirstPass:
    """With no `output`, the corpus goes to standard output."""
    form, tags, tally = _format_for(format, output), parse_map(mapping), _Tally(notices)
    letters = partial(
        letter_documents, notices=replace(notices, skip=tally.failed), options=options
    )
    # Named columns make the input a table of letters, whatever else it might be taken for.
    is_table = options.id_column or options.text_column
    given: Iterable[Document]
    given = tally.given(letters(paths) if is_table else read_corpus(paths, tags, letters))
    if output:
        given = notices.count(given, "Annotating letters")
    done = (prelabel(document, reader, regrade=regrade) for document in given)
    write_corpus(tally.written(done, form), form, output, force=force)
    warn_of_unmatched(tags, notices)
    return tally.finish(regrade)


def annotate(
    corpus: Files,
    output: File,
    *,
    format: str | None = None,
    mapping: dict[str, str] | None = None,
    regrade: bool = False,
    force: bool = False,
    options: ReadOptions | None = None,
    terminology: Files = (),
    lexicon: Files = (),
    model: str | None = None,
) -> dict[str, int]:
    """Find and grade a corpus's findings, as `hedgerow annotate` does. Returns what was written."""
    done = first_pass(
        list(as_paths(corpus)),
        Path(output),
        machinery(terminology, lexicon, (), model)[0],
        format=format,
        mapping=[f"{label}={meaning}" for label, meaning in (mapping or {}).items()],
        regrade=regrade,
        force=force,
        options=options or ReadOptions(),
        notices=AS_WARNINGS,
    )
    return {"letters": done.letters, "findings": done.findings, "kept": done.kept}
