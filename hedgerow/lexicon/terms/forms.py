"""How conditions are named: endings and heads."""

from dataclasses import dataclass
from functools import cache

from hedgerow.lexicon.terms.tables import read_data

_ENDINGS = ("endings", "adjectives", "participles", "not_endings")


@dataclass(frozen=True)
class Forms:
    """`data/forms.toml` explains each field. With no arguments, nothing is found by its form."""

    endings: tuple[str, ...] = ()
    lookalikes: frozenset[str] = frozenset()
    heads: frozenset[str] = frozenset()
    breaks: frozenset[str] = frozenset()
    unnamed: frozenset[str] = frozenset()
    appended: frozenset[str] = frozenset()
    opposites: frozenset[str] = frozenset()
    against: frozenset[str] = frozenset()
    capitals_only: frozenset[str] = frozenset()
    titles: frozenset[str] = frozenset()
    introducers: frozenset[str] = frozenset()
    joiners: frozenset[str] = frozenset()
    conjunctions: frozenset[str] = frozenset()
    layered: frozenset[str] = frozenset()
    labelled: frozenset[str] = frozenset()
    hedges: frozenset[str] = frozenset()
    links: frozenset[str] = frozenset()
    past_links: frozenset[str] = frozenset()
    degrees: frozenset[str] = frozenset()
    healthy: frozenset[str] = frozenset()
    normal: frozenset[str] = frozenset()
    cues: frozenset[str] = frozenset()
    closers: frozenset[str] = frozenset()
    adjectives: tuple[str, ...] = ()
    participles: tuple[str, ...] = ()
    not_endings: tuple[str, ...] = ()
    article: str = ""

    def names_a_condition(self, key: str) -> bool:
        """Whether a word does so by its form alone."""
        return key in self.heads or (key.endswith(self.endings) and key not in self.lookalikes)


@cache
def medical_forms() -> Forms:
    data = read_data("forms")
    endings = {name: tuple(data.pop(name)) for name in _ENDINGS}
    return Forms(
        article=data.pop("article"),
        **endings,  # type: ignore[arg-type]
        **{name: frozenset(words) for name, words in data.items()},  # type: ignore[arg-type]
    )
