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
from hedgerow.annotation.review.edits import Editor
from hedgerow.annotation.review.opening import combined, output_for, resumed
from hedgerow.annotation.review.saving import sole_use
from hedgerow.annotation.review.server import ReviewServer
from hedgerow.annotation.review.workspace import Workspace
from hedgerow.annotation.tags import TagMap, parse_map
from hedgerow.api.corpora import letter_documents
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


def _documents(
    paths: list[Path], output: Path, tags: TagMap, reader: Reader, notices: Notices
) -> list[Document]:
    # A letter that was skipped here would be missing from the saved corpus.
    letters = partial(letter_documents, notices=replace(notices, skip=None))

    def load(path: Path, mapping: TagMap) -> list[Document]:
        given = read_corpus([path], mapping, letters)
        return [prelabel(one, reader) for one in notices.count(given, "Loading letters")]

    documents = combined([load(path, tags) for path in paths], paths)
    if not documents:
        raise HedgerowError(f"{paths[0]}: it holds no letters. Check the path.")
    if output.exists() and output.resolve() != paths[0].resolve():
        documents = resumed(documents, load(output, {}))
    return documents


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
        documents = _documents(paths, output, tags, reader, notices)
        workspace = Workspace(documents, output, Editor(person, reader))
        server = ReviewServer(workspace, reader.terminology, port)
        try:
            yield server, workspace
        finally:
            if not server.close():
                notices.warn(
                    f"{output} was changed by another program, and is left as it is. Your changes"
                    " are in its .journal, which Hedgerow reads with it."
                )
