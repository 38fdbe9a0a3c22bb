"""Each concept's course and gravity, inherited down the hierarchy from `data/courses.toml`."""

import tomllib
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple, Protocol, TypeVar

from hedgerow.errors import HedgerowError
from hedgerow.lexicon.words import split_words

FILE = Path(__file__).parent / "data" / "courses.toml"
COURSES = ("lasting", "event", "passing")
"""The safest first: where a concept inherits several, it takes the earliest of these."""
GRAVEST, SERIOUS = 3, 2
_MOST = {"days": 36_500, "gravity": GRAVEST}

Setting = TypeVar("Setting")


class Course(NamedTuple):
    name: str
    days: int | None = None
    """For a passing one: how long after its last mention it is past."""


LASTING = Course("lasting")


class CourseSource(Protocol):
    def ancestors(self, concept: str) -> frozenset[str]: ...
    def label(self, concept: str) -> str: ...
    def named(self, name: str) -> list[str]: ...
    def icd10_category(self, concept: str) -> str | None: ...
    def settings(self, concept: str) -> Mapping[str, str]: ...


@cache
def course_data() -> dict[str, Any]:
    data = tomllib.loads(FILE.read_text("utf-8"))
    if unknown := {*data["courses"], *data["codes"].values()} - {*COURSES}:
        raise HedgerowError(f"{FILE}: {min(unknown)!r} is not one of {', '.join(COURSES)}.")
    return data


@cache
def course_words(name: str) -> frozenset[str]:
    return frozenset(course_data()["words"][name])


def checked_settings(settings: Mapping[str, str], place: str) -> dict[str, str]:
    """A user's course, days and gravity for one concept. A spreadsheet may write 14 as 14.0."""
    checked = {name: given.strip().lower().removesuffix(".0") for name, given in settings.items()}
    for name, given in checked.items():
        if name == "course" and given not in COURSES:
            raise HedgerowError(
                f"{place} has the course {given!r}. Give one of {', '.join(COURSES)}."
            )
        most = _MOST.get(name)
        if most and not (given.isdecimal() and len(given) < 9 and int(given) <= most):
            raise HedgerowError(
                f"{place} has the {name} {given!r}. Give a whole number from 0 to {most:,}."
            )
    return checked


class Courses:
    def __init__(self, concepts: CourseSource) -> None:
        self._concepts = concepts
        self.course: Callable[[str], Course] = lru_cache(50_000)(self._course)
        self.gravity: Callable[[str], int] = lru_cache(50_000)(self._gravity)
        self._own_course = lru_cache(50_000)(self._read_course)
        self._own_gravity = lru_cache(50_000)(self._read_gravity)

    def _by_concept(self, lists: Iterable[tuple[Setting, Iterable[str]]]) -> dict[str, Setting]:
        named = self._concepts.named
        return {one: value for value, names in lists for name in names for one in named(name)}

    @cached_property
    def _courses(self) -> dict[str, str]:
        return self._by_concept(course_data()["courses"].items())

    @cached_property
    def _spans(self) -> dict[str, int]:
        return self._by_concept((days, [name]) for name, days in course_data()["spans"].items())

    @cached_property
    def _gravities(self) -> dict[str, int]:
        return self._by_concept((int(n), names) for n, names in course_data()["gravity"].items())

    @cached_property
    def anywhere(self) -> frozenset[str]:
        """Concepts that occur all over the body, such as cancer."""
        return frozenset(self._by_concept([(True, course_data()["anywhere"])]))

    @cached_property
    def _terms(self) -> dict[str, int]:
        return self._by_concept((weeks, [name]) for name, weeks in course_data()["terms"].items())

    def term(self, concept: str) -> int | None:
        """The most weeks that it can run, if letters count them."""
        return self._terms.get(concept)

    def _inherited(self, concept: str, own: Callable[[str], Setting | None]) -> list[Setting]:
        """The settings of the nearest concepts that have one, starting with the concept itself."""
        if (value := own(concept)) is not None:
            return [value]
        ancestors = self._concepts.ancestors
        found = {one: value for one in ancestors(concept) if (value := own(one)) is not None}
        hidden = {far for near in found for far in ancestors(near) if near not in ancestors(far)}
        return [value for one, value in found.items() if one not in hidden]

    def _number(self, concept: str, name: str) -> int | None:
        given = self._concepts.settings(concept).get(name)
        return int(given) if given else None

    def _read_course(self, concept: str) -> str | None:
        given = self._concepts.settings(concept)
        return given.get("course") or ("passing" if "days" in given else self._courses.get(concept))

    def _guessed(self, concept: str, words: Sequence[str]) -> str:
        """For a concept that inherits no course."""
        named = self._concepts.named
        # A "knee abrasion" goes as an abrasion does, even where no source links the two.
        last = (self._own_course(one) for word in words[1:][-1:] for one in named(word))
        if name := next(filter(None, last), None):
            return name
        category = self._concepts.icd10_category(concept) or ""
        ranges: dict[str, str] = course_data()["codes"]
        coded = (name for ends, name in ranges.items() if ends[:3] <= category <= ends[4:])
        return next(coded, "lasting" if course_words("passing").isdisjoint(words) else "passing")

    def _course(self, concept: str) -> Course:
        words = split_words(self._concepts.label(concept))
        inherited = self._inherited(concept, self._own_course)
        name = min(inherited, key=COURSES.index) if inherited else self._guessed(concept, words)
        if name != "passing":
            return Course(name)
        if not self._own_course(concept) and not course_words("lasting").isdisjoint(words):
            return LASTING

        def span(one: str) -> int | None:
            given = self._number(one, "days")
            return self._spans.get(one) if given is None else given

        return Course(name, max(self._inherited(concept, span), default=course_data()["days"]))

    def _read_gravity(self, concept: str) -> int | None:
        given = self._number(concept, "gravity")
        return self._gravities.get(concept) if given is None else given

    def _gravity(self, concept: str) -> int:
        if inherited := self._inherited(concept, self._own_gravity):
            return max(inherited)
        return int(self.course(concept).name != "passing")
