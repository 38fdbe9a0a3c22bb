"""The built-in lexicon, with users' files laid over it."""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.cues.classes import FORMER_NAMES, WORD_CLASSES
from hedgerow.lexicon.cues.cue import Cue, Heading, ScopeRule
from hedgerow.lexicon.cues.doubts import Doubts, load_doubts
from hedgerow.lexicon.cues.patterns import slips
from hedgerow.lexicon.cues.rows import (
    LexiconFile,
    Phrase,
    read_lexicon_file,
    to_modal,
    to_phrases,
    unknown_name,
)
from hedgerow.lexicon.words import fold
from hedgerow.reasoning.core.modals import MODALS, Modal, Scale

_DATA = Path(__file__).parent / "data"
BUILTIN = tuple(
    _DATA / f"{name}.toml"
    for name in ("words", "grades", "structure", "time", "people", "headings")
)
_GRAMMAR = (
    *("subject", "anaphor", "verb", "glue", "preposition", "of", "possessive", "article"),
    *("definite", "comma", "and", "or", "versus", "colon", "neutral", "opaque", "explanation"),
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
    heading_words: dict[Phrase, Heading] = field(default_factory=dict)
    """Phrases that give their meaning to any title that holds them."""
    kin: dict[str, str] = field(default_factory=dict)
    """The one name of each word for a relative: "mum" is "mother"."""

    @cached_property
    def rules(self) -> dict[str, ScopeRule]:
        tables = tomllib.loads((_DATA / "rules.toml").read_text("utf-8"))
        return {name: ScopeRule(**table) for name, table in tables.items()}

    @cached_property
    def doubts(self) -> Doubts:
        return load_doubts()

    def rows(self) -> list[Cue | Heading]:
        headings = (*self.headings.values(), *self.heading_words.values())
        return list(dict.fromkeys([*self.cues.values(), *headings]))

    def words(self, name: str) -> frozenset[str]:
        if name not in WORD_CLASSES:
            raise KeyError(name)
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


def _additions(lexicon: Lexicon, file: LexiconFile, cues: dict[Phrase, Cue]) -> dict[Phrase, Cue]:
    """The imported cues that hide no known cue, and give no function word a new meaning.

    The longest phrase wins, so "be ruled out" would hide the cue in "could not be ruled out".
    """
    known = {phrase for phrase, cue in lexicon.cues.items() if not cue.plain or cue.result}
    openings = {phrase[:n] for phrase in known for n in range(2, len(phrase))}
    grammar = frozenset().union(*map(lexicon.words, _GRAMMAR))

    def is_new(phrase: Phrase) -> bool:
        tails = [phrase[at:] for at in range(len(phrase))]
        runs = (tail[:n] for tail in tails for n in range(1, len(tail) + 1))
        hides = not known.isdisjoint(runs) or not openings.isdisjoint(tails)
        return not (hides or phrase in lexicon.cues or grammar.issuperset(phrase))

    added = {phrase: cue for phrase, cue in cues.items() if is_new(phrase)}
    if left := [" ".join(phrase) for phrase in cues if phrase not in added]:
        lexicon.warnings.append(
            f"{file.path}: {len(left)} phrase(s) left out, since known cues already read them:"
            f" {', '.join(left[:5])}{', …' * (len(left) > 5)}"
        )
    return added


def _apply(lexicon: Lexicon, file: LexiconFile) -> None:
    for phrase in to_phrases(file.tables.get("remove", []), file.place("remove")):
        if not (lexicon.cues.pop(phrase, None) or lexicon.headings.pop(phrase, None)):
            raise HedgerowError(
                f"{file.place('remove')}: {' '.join(phrase)!r} is not a cue. Check its spelling."
            )
    for written, words in file.tables.get("words", {}).items():
        name = FORMER_NAMES.get(written, written)
        if name not in WORD_CLASSES:
            raise unknown_name(file.place(name), "a class of word", name, sorted(WORD_CLASSES))
        for word in _words(file, written, words):
            lexicon.classes[word] = lexicon.classes.get(word, frozenset()) | {name}
    for word, *_ in to_phrases(file.tables.get("respell", []), file.place("respell")):
        lexicon.spellings.update(dict.fromkeys(slips(word), word))
    for word, others in file.tables.get("spellings", {}).items():
        lexicon.spellings.update(dict.fromkeys(_words(file, word, others), fold(word)))
    for name, words in file.tables.get("kin", {}).items():
        lexicon.kin.update(dict.fromkeys([name, *_words(file, name, words)], name))
    cues = {
        phrase: cue for cue, phrases in file.rows(Cue, lexicon.scale.modals) for phrase in phrases
    }
    lexicon.cues.update(_additions(lexicon, file, cues) if file.imported else cues)
    for heading, phrases in file.rows(Heading, lexicon.scale.modals):
        rows = lexicon.heading_words if heading.anywhere else lexicon.headings
        rows.update(dict.fromkeys(phrases, heading))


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
