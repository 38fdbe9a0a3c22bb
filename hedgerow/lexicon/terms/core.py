"""The core layer's file. `docs/terminology.md` gives its notation."""

import re
from dataclasses import dataclass
from pathlib import Path

from hedgerow.errors import HedgerowError

DATA = Path(__file__).parent / "data"
_OPTIONS = frozenset(
    {"open", "local", "broad", "only", "named", "sign", "vague", "nearby", "lasting"}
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
    """The word has other meanings, and needs one of these words in its letter."""


@dataclass(frozen=True, slots=True)
class CoreLine:
    place: str
    names: tuple[Name, ...]
    parents: tuple[str, ...]
    same_as: str | None
    """An HPO identifier, or "new" to stay apart from an entry of the same name."""
    options: frozenset[str]


def _name(text: str, place: str) -> Name:
    found = _NAME.fullmatch(text.strip())
    if not found:
        raise HedgerowError(f"{place}: cannot read the name {text.strip()!r}.")
    mark, quote, name, support = found.groups()
    return Name(name, "!" in mark, "~" in mark, bool(quote), tuple((support or "").split()))


def read_core(path: Path = DATA / "core.txt") -> list[CoreLine]:
    lines: list[CoreLine] = []
    above: list[str] = []
    for number, line in enumerate(path.read_text("utf-8").splitlines(), 1):
        if not line.strip() or line.startswith("#"):
            continue
        place = f"{path}:{number}"
        rest, _, options = line.partition("|")
        written, _, parents = rest.partition("<")
        names = tuple(_name(name, place) for name in written.split(";"))
        del above[(len(line) - len(line.lstrip())) // 2 :]
        flags = frozenset(option for option in options.split() if not option.startswith("="))
        if flags - _OPTIONS:
            raise HedgerowError(f"{place}: the options are {', '.join(sorted(_OPTIONS))} and =ID.")
        same_as = next((option[1:] for option in options.split() if option.startswith("=")), None)
        kinds = (*above[-1:], *(parent.strip() for parent in parents.split(";") if parent.strip()))
        lines.append(CoreLine(place, names, kinds, same_as, flags))
        above.append(names[0].text)
    return lines
