"""The English of questions, from `data/questions.toml`."""

import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from hedgerow.errors import HedgerowError

_FILE = "questions.toml"


@dataclass(frozen=True, slots=True)
class QuestionWords:
    phrases: dict[str, tuple[str, str]]
    """The part that each phrase plays in a question, and its meaning within that part."""
    lists: dict[str, tuple[str, ...]]
    tables: dict[str, dict[str, str]]
    """By table, what each phrase stands for."""
    idioms: dict[str, str]
    """Patterns, and the plainer words that replace each."""


def _split(text: str) -> tuple[str, ...]:
    return tuple(" ".join(phrase.split()) for phrase in text.split(","))


def parse_question_words(text: str) -> QuestionWords:
    data = tomllib.loads(text)
    phrases: dict[str, tuple[str, str]] = {}
    for part, entry in data["parts"].items():
        for meaning, listed in entry.items() if isinstance(entry, dict) else [("", entry)]:
            for phrase in _split(listed):
                if not phrase or phrase != phrase.lower() or phrase in phrases:
                    raise HedgerowError(
                        f"{_FILE}: under {part}, {phrase!r} is empty, repeated or has capitals."
                    )
                phrases[phrase] = part, meaning
    return QuestionWords(
        phrases,
        {name: _split(listed) for name, listed in data["lists"].items()},
        {
            name: {phrase: meaning for meaning, listed in rows.items() for phrase in _split(listed)}
            for name, rows in data["tables"].items()
        },
        data["idioms"],
    )


@cache
def question_words() -> QuestionWords:
    return parse_question_words((files(__package__) / "data" / _FILE).read_text(encoding="utf-8"))
