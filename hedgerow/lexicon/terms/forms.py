"""How conditions are named: endings, heads and body sites."""

import tomllib
from dataclasses import dataclass, field
from functools import cache

from hedgerow.lexicon.terms.core import DATA
from hedgerow.lexicon.terms.keys import stem


@dataclass(frozen=True)
class Forms:
    """`data/forms.toml` explains each field. With no arguments, nothing is found by its form."""

    endings: tuple[str, ...] = ()
    lookalikes: frozenset[str] = frozenset()
    heads: frozenset[str] = frozenset()
    breaks: frozenset[str] = frozenset()
    sides: frozenset[str] = frozenset()
    capitals_only: frozenset[str] = frozenset()
    titles: frozenset[str] = frozenset()
    introducers: frozenset[str] = frozenset()
    placers: frozenset[str] = frozenset()
    joiners: frozenset[str] = frozenset()
    labelled: frozenset[str] = frozenset()
    sites: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """For each name of a site, all its names, with its own first."""


@cache
def medical_forms() -> Forms:
    data = tomllib.loads((DATA / "forms.toml").read_text("utf-8"))
    sites = [tuple(site.split()) for site in data.pop("sites")]
    return Forms(
        endings=tuple(data.pop("endings")),
        sites={stem(name): names for names in sites for name in names},
        **{name: frozenset(words) for name, words in data.items()},
    )
