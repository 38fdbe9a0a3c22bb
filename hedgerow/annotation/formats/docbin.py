"""spaCy's DocBin: findings as `doc.ents` and `doc.spans["sc"]`, labelled with their grades."""

import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

import spacy
from spacy.language import Language
from spacy.tokens import Doc, DocBin, Span
from spacy.util import filter_spans

from hedgerow.annotation.formats.standoff import FINDING
from hedgerow.annotation.formats.words import cut_at_labels
from hedgerow.annotation.labels import Document, Extent
from hedgerow.annotation.rows import DraftLetter, Row, document_row
from hedgerow.errors import HedgerowError
from hedgerow.textfiles import read_bytes

_KEY = "hedgerow"


def _finding(span: Span, saved: list[Row]) -> Row:
    """The spans are the truth, since another tool may have edited them; `saved` adds detail."""
    row: Row = {"start": span.start_char, "end": span.end_char, "concept": span.kb_id_}
    for old in saved:
        written = old["grade"] or old["temporality"] or FINDING
        if span.label_ in (written, old["label"], FINDING):
            saved.remove(old)
            return old
    kept = {key: old[key] for old in saved[:1] for key in ("experiencer", "concept")}
    return row | kept | {"tags": [span.label_] if span.label_ not in (FINDING, "") else []}


def _draft(doc: Doc, place: str, unnamed: str) -> DraftLetter:
    extra = json.loads(doc.user_data.get(_KEY, "{}"))
    saved: dict[Extent, list[Row]] = {}
    for row in extra.pop("findings", ()):
        saved.setdefault((row["start"], row["end"]), []).append(row)
    name = str(extra.pop("id", unnamed))
    if "sc" not in doc.spans and not doc.has_annotation("ENT_IOB"):
        return DraftLetter(place, name, doc.text, None, extra)
    spans = doc.spans.get("sc", doc.ents)
    rows = [_finding(span, saved.get((span.start_char, span.end_char), [])) for span in spans]
    return DraftLetter(place, name, doc.text, [(place, row) for row in rows], extra)


def read(path: Path) -> Iterator[DraftLetter]:
    data = read_bytes(path)
    try:
        docs = DocBin(store_user_data=True).from_bytes(data).get_docs(spacy.blank("en").vocab)
        for number, doc in enumerate(docs, 1):
            yield _draft(doc, f"{path}, document {number}", f"{path.stem}-{number}")
    except (ValueError, TypeError, LookupError, AssertionError):
        raise HedgerowError(f"{path}: this is not a whole spaCy DocBin. Write it again.") from None


def _tokenized(document: Document, nlp: Language) -> Doc:
    text = re.sub("[\ud800-\udfff]", "\ufffd", document.text)
    tokens = ((token.idx, token.idx + len(token)) for token in nlp.tokenizer(text))
    words = list(cut_at_labels(tokens, document))
    starts = {start for start, _ in words} | {len(text)}
    spaces = [end not in starts for _, end in words]
    return Doc(nlp.vocab, [text[start:end] for start, end in words], spaces)


def _doc(document: Document, nlp: Language) -> Doc:
    doc, row = _tokenized(document, nlp), document_row(document)
    doc.user_data[_KEY] = json.dumps({key: value for key, value in row.items() if key != "text"})
    if document.labels is None:
        return doc

    def spans(wanted: Iterable[tuple[Extent, str, str]]) -> list[Span]:
        made = (doc.char_span(*at, kind, kb, alignment_mode="expand") for at, kind, kb in wanted)
        return [span for span in made if span]

    labels = document.labels
    doc.spans["sc"] = spans(
        (one.extent, one.category or one.coarse or FINDING, one.concept or "") for one in labels
    )
    doc.spans["cues"] = spans(sorted({(cue, "Cue", "") for one in labels for cue in one.cues}))
    doc.spans["scopes"] = spans(sorted({(one.scope, "Scope", "") for one in labels if one.scope}))
    doc.set_ents(filter_spans(doc.spans["sc"]))
    return doc


def write(documents: Iterable[Document], file: IO[bytes]) -> None:
    nlp = spacy.blank("en")
    docs = DocBin(store_user_data=True, docs=(_doc(document, nlp) for document in documents))
    file.write(docs.to_bytes())
