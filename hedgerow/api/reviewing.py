"""Serving a corpus for correction."""

import getpass
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from hedgerow.annotation.corpus import read_corpus
from hedgerow.annotation.labels import MODEL, Document
from hedgerow.annotation.prelabel import prelabel
from hedgerow.annotation.review.concepts import with_names
from hedgerow.annotation.review.edits import Editor
from hedgerow.annotation.review.opening import LabelSets, combined, output_for, resumed
from hedgerow.annotation.review.saving import sole_use
from hedgerow.annotation.review.server import ReviewServer
from hedgerow.annotation.review.workspace import Workspace
from hedgerow.annotation.tags import GivenMap, TagMap, parse_map
from hedgerow.api.corpora import letter_documents, warn_of_unmatched
from hedgerow.api.notices import Notices
from hedgerow.errors import HedgerowError
from hedgerow.nlp.reader import Reader


def _person(by: str | None) -> str:
    try:
        person = " ".join((getpass.getuser() if by is None else by).split())
    except (KeyError, OSError):
        person = ""
    if person.lower() in ("", MODEL):
        raise HedgerowError("give --by NAME, the person in whose name labels will be saved.")
    return person


def _workspace(
    paths: list[Path], output: Path, tags: GivenMap, editor: Editor, notices: Notices
) -> Workspace:
    # A letter that was skipped here would be missing from the saved corpus.
    letters = partial(letter_documents, notices=replace(notices, skip=None))

    def load(path: Path, mapping: TagMap = tags) -> list[Document]:
        given = read_corpus([path], mapping, letters)
        read = (prelabel(one, editor.reader) for one in notices.count(given, "Loading letters"))
        return [with_names(one, editor.reader.terminology) for one in read]

    saved = load(output, {}) if output.exists() and output.resolve() != paths[0].resolve() else []
    label_sets = LabelSets(paths, load) if paths[1:] else None
    if label_sets:
        documents, notice = label_sets.merged(saved)
    else:
        documents, notice = resumed(combined([load(paths[0])], paths), saved), ""
    if not documents:
        raise HedgerowError(f"{paths[0]}: it holds no letters. Check the path.")
    warn_of_unmatched(tags, notices)
    if not label_sets:
        return Workspace(documents, output, editor)
    workspace = Workspace(saved or documents, output, editor, label_sets)
    workspace.take_in(documents, notice)
    if notice:
        notices.warn(notice)
    return workspace


@contextmanager
def open_review(
    paths: list[Path],
    output: Path | None,
    make_reader: Callable[[], Reader],
    *,
    by: str | None,
    mapping: Sequence[str],
    port: int,
    notices: Notices,
) -> Iterator[tuple[ReviewServer, Workspace]]:
    """A server that is ready to serve. Leaving the block saves the corpus."""
    person, tags = _person(by), parse_map(mapping)
    output = output_for(paths, output, mapped=bool(tags))
    with sole_use(output):
        reader = make_reader()
        workspace = _workspace(paths, output, tags, Editor(person, reader), notices)
        server = ReviewServer(workspace, reader.terminology, port)
        try:
            yield server, workspace
        finally:
            if not server.close():
                notices.warn(
                    f"{output} was changed by another program, and is left as it is. Your changes"
                    " are in its .journal, which Hedgerow reads with it."
                )
