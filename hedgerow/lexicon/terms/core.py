"""The core layer's file. `docs/terminology.md` gives its notation."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.terms.tables import DATA, data_lines

_FILES = (DATA / "core.txt", DATA / "specialties.txt")
_CODE = re.compile(r"\(?[A-Z]\d[0-9A-Z](?:\.\w+)?\)?|-")
_OPTIONS = frozenset(
    {
        "open",
        "local",
        "broad",
        "only",
        "named",
        "sign",
        "vague",
        "nearby",
        "lasting",
        "sited",
        "phrase",
    }
)
_NAME = re.compile(r'(!?~?)("?)([^"?]+)"?(?:\?\(([^)]*)\))?')


@dataclass(frozen=True, slots=True)
class Name:
    text: str
    denied: bool = False
    """The word itself denies the concept: "afebrile"."""
    inexact: bool = False
    """The word says less than the concept, so its denial must not exclude the concept."""
    verbatim: bool = False
    """Only this form counts: "fits", but not "fit"."""
    support: tuple[str, ...] = ()
    """The word has other meanings, and needs one of these words nearby."""


@dataclass(frozen=True, slots=True)
class CoreLine:
    place: str
    names: tuple[Name, ...]
    parents: tuple[str, ...]
    same_as: str | None
    """An HPO identifier; or, to stay apart from HPO's term of its name, "new" or its own id."""
    options: frozenset[str]
    code: str | None = None
    """Its ICD-10-CM code; in brackets if its kinds do not take it; "-" if it has none."""


def takes_a_site(options: frozenset[str]) -> bool:
    """Whether a concept with these options can occur at many sites."""
    return "sited" in options or ("open" in options and "local" in options)


def _name(text: str, place: str) -> Name:
    found = _NAME.fullmatch(text.strip())
    if not found:
        raise HedgerowError(f"{place}: cannot read the name {text.strip()!r}.")
    mark, quote, name, support = found.groups()
    return Name(name, "!" in mark, "~" in mark, bool(quote), tuple((support or "").split()))


def _read(path: Path) -> Iterator[CoreLine]:
    above: list[str] = []
    for place, line in data_lines(path):
        rest, _, options = line.partition("|")
        written, _, parents = rest.partition("<")
        names = tuple(_name(name, place) for name in written.split(";"))
        del above[(len(line) - len(line.lstrip())) // 2 :]
        given = options.split()
        same_as = next((option[1:] for option in given if option.startswith("=")), None)
        code = next(filter(_CODE.fullmatch, given), None)
        flags = frozenset(o for o in given if o != code and not o.startswith("="))
        if flags - _OPTIONS:
            known = ", ".join(sorted(_OPTIONS))
            raise HedgerowError(f"{place}: the options are {known}, =ID and an ICD-10-CM code.")
        kinds = (*above[-1:], *(parent.strip() for parent in parents.split(";") if parent.strip()))
        yield CoreLine(place, names, kinds, same_as, flags, code)
        above.append(names[0].text)


def read_core(*paths: Path) -> list[CoreLine]:
    return [line for path in paths or _FILES for line in _read(path)]
