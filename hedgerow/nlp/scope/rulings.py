"""What each pass says of a mention, and by which rule. The lexicon's rules.toml explains each."""

from typing import NamedTuple

from hedgerow.lexicon.cues.cue import Person, Time
from hedgerow.nlp.scope.marks import Mark, Operator


class GradeRuling(NamedTuple):
    operator: Operator | None
    """None where no cue governs the mention. The rule may then say what kept one off."""
    rule: str

    @property
    def is_open(self) -> bool:
        """Whether it is left in doubt, so that later words may settle it."""
        return self.operator is not None and not self.operator.certain


class Timed(NamedTuple):
    time: Time
    rule: str
    cues: tuple[Mark, ...]
    relation: str | None = None


class Whose(NamedTuple):
    person: Person
    rule: str
    cue: Mark | None = None
    kin: str | None = None


class Narrowed(NamedTuple):
    rule: str
    words: tuple[Mark, ...] = ()


UNGRADED = GradeRuling(None, "plain-statement")


class Grades(dict[Mark, GradeRuling]):
    def __missing__(self, mention: Mark) -> GradeRuling:
        return UNGRADED

    def denies(self, mark: Mark) -> bool:
        operator = self[mark].operator
        if operator and (operator.denies or operator.resolved):
            return True
        return mark.mention is not None and mark.mention.denied
