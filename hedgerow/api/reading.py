"""Reading letters, with no store."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from hedgerow.api.arguments import Files, as_paths
from hedgerow.api.explaining import ExplainedFinding, explain
from hedgerow.api.notices import AS_WARNINGS, SILENT, Notices
from hedgerow.letters.letter import Letter
from hedgerow.nlp.recipe import Recipe
from hedgerow.records.patient.case import Background, Case
from hedgerow.records.present.report import Report
from hedgerow.records.present.summary import Summary

if TYPE_CHECKING:
    from hedgerow.letters.entries import ReadOptions
    from hedgerow.lexicon.cues.lexicon import Lexicon
    from hedgerow.nlp.findings import Reading
    from hedgerow.nlp.reader import Reader


def make_reader(
    terminology: Files = (),
    lexicon: Files = (),
    model: str | None = None,
    notices: Notices = SILENT,
) -> "Reader":
    reader = Recipe(as_paths(terminology), as_paths(lexicon), model).reader(notices.indexing)
    for line in reader.lexicon.warnings:
        notices.warn(line)
    return reader


@lru_cache(maxsize=4)
def _loaded(
    recipe: Recipe, knowledge: tuple[Path, ...], changed: object, notices: Notices
) -> tuple["Reader", Background]:
    reader = make_reader(recipe.terminology_files, recipe.lexicon_files, recipe.model, notices)
    background = Background.load(reader.terminology, reader.lexicon.scale, knowledge)
    for line in background.review():
        notices.warn(line)
    return reader, background


def machinery(
    terminology: Files,
    lexicon: Files,
    knowledge: Files,
    model: str | None,
    notices: Notices = SILENT,
) -> tuple["Reader", Background]:
    """It is loaded once, and kept until one of its files changes."""
    recipe, rules = Recipe(as_paths(terminology), as_paths(lexicon), model), as_paths(knowledge)
    files = (*recipe.terminology_files, *recipe.lexicon_files, *rules)
    changed = tuple((file.resolve(), file.stat().st_mtime_ns) for file in files if file.exists())
    return _loaded(recipe, rules, changed, notices)


def read(
    text: str,
    *,
    terminology: Files = (),
    lexicon: Files = (),
    knowledge: Files = (),
    model: str | None = None,
) -> Report:
    """Read one letter, with no store. The machinery is loaded once, and kept for later calls."""
    notices = AS_WARNINGS if knowledge else SILENT
    reader, background = machinery(terminology, lexicon, knowledge, model, notices)
    return Report(Letter("letter", text), reader.read(text), background)


@dataclass(frozen=True, slots=True)
class ReadLetter:
    letter: Letter
    reading: "Reading"
    background: Background
    lexicon: "Lexicon"

    def explained(self) -> list[ExplainedFinding]:
        return [explain(finding, self.lexicon) for finding in self.reading.findings]

    def report(self) -> Report:
        return Report(self.letter, self.reading, self.background)

    def summary(self) -> Summary:
        patient = self.letter.patient or "patient"
        return Summary(Case(patient, [(self.letter, self.reading)], self.background))


def read_files(
    paths: Sequence[Path],
    options: "ReadOptions",
    *,
    terminology: Files,
    lexicon: Files,
    knowledge: Files,
    model: str | None,
    notices: Notices,
) -> Iterator[ReadLetter]:
    """Stream the letters in some files. Nothing heavy is loaded until there is one to read."""
    from hedgerow.letters.reading import read_letters

    loaded = None
    for letter in read_letters(paths, options, notices.skip, notices.warn):
        loaded = loaded or machinery(terminology, lexicon, knowledge, model, notices)
        reader, background = loaded
        yield ReadLetter(letter, reader.read(letter.text), background, reader.lexicon)
