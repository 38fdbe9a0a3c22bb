"""The built-in lexicon, with users' files laid over it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.cues.cue import Cue, Heading
from hedgerow.lexicon.cues.patterns import slips
from hedgerow.lexicon.cues.rows import LexiconFile, Phrase, read_lexicon_file, to_modal, to_phrases
from hedgerow.lexicon.words import fold
from hedgerow.reasoning.core.modals import MODALS, Modal, Scale

BUILTIN = tuple(
    Path(__file__).parent / "data" / f"{name}.toml"
    for name in ("words", "grades", "structure", "time", "people", "headings")
)


@dataclass
class Lexicon:
    builtin: bool = True
    """False where a user's file starts afresh, with no English cues and no medical terms."""
    scale: Scale = field(default_factory=Scale)
    cues: dict[Phrase, Cue] = field(default_factory=dict)
    headings: dict[Phrase, Heading] = field(default_factory=dict)
    classes: dict[str, frozenset[str]] = field(default_factory=dict)
    """The grammatical classes of each function word."""
    spellings: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def words(self, name: str) -> frozenset[str]:
        return frozenset(word for word, classes in self.classes.items() if name in classes)


def _scale(files: list[LexiconFile]) -> Scale:
    modals = dict(MODALS)
    for file in files:
        for name, value in file.tables.get("intervals", {}).items():
            modals[name] = to_modal(value, modals, file.place(name))
    stacked: dict[tuple[Modal, Modal], Modal] = {}
    for file in files:
        for pair, value in file.tables.get("stacked", {}).items():
            place = file.place(pair)
            if len(pair.split()) != 2:
                raise HedgerowError(f'{place}: name two grades, as in "likely possible".')
            outer, inner = (to_modal(name, modals, place) for name in pair.split())
            stacked[outer, inner] = to_modal(value, modals, place)
    try:
        return Scale.of(modals, stacked)
    except HedgerowError as error:
        changed = next(file for file in reversed(files) if "intervals" in file.tables)
        raise HedgerowError(f"{changed.place('intervals')}: {error}") from None


def _words(file: LexiconFile, name: str, value: object) -> list[str]:
    if not isinstance(value, str):
        raise HedgerowError(
            f"{file.place(name)}: give the words in one string, with spaces between."
        )
    return [fold(word) for word in value.split()]


def _apply(lexicon: Lexicon, file: LexiconFile) -> None:
    for phrase in to_phrases(file.tables.get("remove", []), file.place("remove")):
        if not (lexicon.cues.pop(phrase, None) or lexicon.headings.pop(phrase, None)):
            raise HedgerowError(
                f"{file.place('remove')}: {' '.join(phrase)!r} is not a cue. Check its spelling."
            )
    for name, words in file.tables.get("words", {}).items():
        for word in _words(file, name, words):
            lexicon.classes[word] = lexicon.classes.get(word, frozenset()) | {name}
    for word, *_ in to_phrases(file.tables.get("respell", []), file.place("respell")):
        lexicon.spellings.update(dict.fromkeys(slips(word), word))
    for word, others in file.tables.get("spellings", {}).items():
        lexicon.spellings.update(dict.fromkeys(_words(file, word, others), fold(word)))
    for cue, phrases in file.rows(Cue, lexicon.scale.modals):
        lexicon.cues.update(dict.fromkeys(phrases, cue))
    for heading, phrases in file.rows(Heading, lexicon.scale.modals):
        lexicon.headings.update(dict.fromkeys(phrases, heading))


def load_lexicon(paths: Iterable[Path] = ()) -> Lexicon:
    """The built-in lexicon, changed by each file in turn. A later row replaces an earlier one."""
    files = [read_lexicon_file(Path(path)) for path in paths]
    builtin = all(file.tables.get("builtin", True) for file in files)
    if builtin:
        files[:0] = map(read_lexicon_file, BUILTIN)
    lexicon = Lexicon(
        builtin, _scale(files), warnings=[line for file in files for line in file.warnings]
    )
    for file in files:
        _apply(lexicon, file)
    for word in {word for phrase in lexicon.cues for word in phrase} | lexicon.classes.keys():
        if word in lexicon.spellings and lexicon.spellings[word] != word:
            del lexicon.spellings[word]
    return lexicon
