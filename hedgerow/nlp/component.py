"""The spaCy component: `nlp.add_pipe("hedgerow")`.

spaCy imports this module whenever any pipeline is made, so the machinery loads on first use.
"""

import shutil
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spacy.language import Language
from spacy.tokens import Doc, Span

from hedgerow.errors import HedgerowError
from hedgerow.nlp.bands import BANDS
from hedgerow.nlp.findings import Finding
from hedgerow.nlp.shapes import finding_json

if TYPE_CHECKING:
    from hedgerow.nlp.reader import Reader

FOUND = "hedgerow"
"""The span group that holds the findings, where Hedgerow finds them itself."""

_MEDSPACY: dict[str, Callable[[Finding], bool]] = {
    "is_negated": lambda found: found.grade == "excluded" or found.temporality == "resolved",
    "is_uncertain": lambda found: found.grade in BANDS["possible"],
    "is_historical": lambda found: found.temporality in ("historical", "resolved"),
    "is_hypothetical": lambda found: found.temporality == "hypothetical",
    "is_family": lambda found: found.experiencer == "other",
}


def _field(name: str, span: Span) -> Any:
    return (span._.hedgerow or {}).get(name)


def _cues(span: Span) -> list[Span]:
    cues = (
        span.doc.char_span(cue["start"], cue["end"], alignment_mode="expand")
        for cue in _field("cues", span) or ()
    )
    return [cue for cue in cues if cue]


def _declare_extensions(medspacy: bool) -> None:
    """Only plain data is stored, so that a Doc can cross processes and be saved."""
    wanted: dict[str, dict[str, Any]] = {"hedgerow": {"default": None}, "cues": {"getter": _cues}}
    for name in ("grade", "concept", "experiencer", "temporality"):
        wanted[name] = {"getter": partial(_field, name)}
    if medspacy:
        wanted |= {name: {"default": False} for name in _MEDSPACY}
    for name, how in wanted.items():
        if not Span.has_extension(name):
            Span.set_extension(name, **how)


def _copy(source: Path, target: Path) -> None:
    if source.resolve() != target.resolve():
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, target)


class Hedgerow:
    """Grades the spans that an earlier component found. It changes none of them."""

    def __init__(
        self,
        spans: str | None,
        labels: list[str] | None,
        find: bool,
        medspacy: bool,
        files: dict[str, list[Path]],
        model: str | None,
    ) -> None:
        self._spans, self._labels, self._find, self._medspacy = spans, labels, find, medspacy
        self._files, self._model = files, model
        _declare_extensions(medspacy)

    @cached_property
    def _reader(self) -> "Reader":
        from hedgerow.nlp.recipe import Recipe

        terminology, lexicon = (tuple(self._files[kind]) for kind in ("terminology", "lexicon"))
        return Recipe(terminology, lexicon, self._model).reader()

    def _given(self, doc: Doc) -> list[Span]:
        if self._spans is not None and self._spans not in doc.spans:
            raise HedgerowError(
                f'the Doc has no span group "{self._spans}". Add the hedgerow component after the'
                " one that makes it."
            )
        spans = doc.ents if self._spans is None else doc.spans[self._spans]
        return [s for s in spans if s.text and (self._labels is None or s.label_ in self._labels)]

    def _found(self, doc: Doc) -> list[tuple[Span, Finding]]:
        made = (
            (doc.char_span(f.start, f.end, "FINDING", f.concept, alignment_mode="expand"), f)
            for f in self._reader.read(doc.text).findings
        )
        pairs = [(span, finding) for span, finding in made if span]
        doc.spans[self._spans or FOUND] = [span for span, _ in pairs]
        return pairs

    def _graded(self, doc: Doc) -> list[tuple[Span, Finding]]:
        spans = self._given(doc)
        offsets = [(span.start_char, span.end_char) for span in spans]
        findings = self._reader.read(doc.text, offsets).findings if spans else ()
        return list(zip(spans, findings, strict=True))

    def __call__(self, doc: Doc) -> Doc:
        for span, finding in self._found(doc) if self._find else self._graded(doc):
            span._.hedgerow = finding_json(finding)
            for name, holds in _MEDSPACY.items() if self._medspacy else ():
                span._.set(name, holds(finding))
        return doc

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_reader"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        _declare_extensions(self._medspacy)

    def to_disk(self, path: Path | str, *, exclude: Iterable[str] = ()) -> None:
        """Copy the user's files and model in, so that the saved pipeline works anywhere."""
        path = Path(path)
        path.mkdir(parents=True, exist_ok=True)
        for kind, files in self._files.items():
            for number, file in enumerate(files):
                _copy(file, path / kind / str(number) / file.name)
        if self._model:
            from hedgerow.nlp.model.card import CARD_NAME
            from hedgerow.nlp.model.files import data_files, locate

            folder, card = locate(self._model)
            for file in data_files(folder):
                _copy(file, path / "model" / file.name)
            (path / "model" / CARD_NAME).write_text(card.as_json(), encoding="utf-8")

    def from_disk(self, path: Path | str, *, exclude: Iterable[str] = ()) -> "Hedgerow":
        path = Path(path).resolve()
        self._files = {
            kind: [path / kind / str(number) / file.name for number, file in enumerate(files)]
            for kind, files in self._files.items()
        }
        self._model = self._model and str(path / "model")
        vars(self).pop("_reader", None)
        return self


@Language.factory(
    "hedgerow",
    default_config={
        "spans": None,
        "labels": None,
        "find": False,
        "medspacy": False,
        "terminology": [],
        "lexicon": [],
        "model": None,
    },
    assigns=["span._.hedgerow"],
)
def make_component(
    nlp: Language,
    name: str,
    spans: str | None,
    labels: list[str] | None,
    find: bool,
    medspacy: bool,
    terminology: list[str],
    lexicon: list[str],
    model: str | None,
) -> Hedgerow:
    files = {"terminology": list(map(Path, terminology)), "lexicon": list(map(Path, lexicon))}
    return Hedgerow(spans, labels, find, medspacy, files, model)
