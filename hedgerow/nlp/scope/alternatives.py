"""Mentions that are the sides of one disjunction."""

from hedgerow.nlp.scope.chunks import Chunk
from hedgerow.nlp.scope.marks import Mark, Operator, has_class, is_glue
from hedgerow.nlp.scope.rulings import Grades

_MOST_LISTED = 30


def _hedge(mention: Mark, grades: Grades) -> Operator | None:
    operator = grades[mention].operator
    return None if operator is None or operator.plain else operator


def _offers_another(chunk: Chunk, grades: Grades) -> bool:
    """Whether a chunk's first mention is offered as another possibility."""
    mention = chunk.mentions[0]
    # "Versus" sets two things against each other, unless a hedge has already opened a list.
    closers = ("or", "versus") if _hedge(mention, grades) else ("or",)
    listed = chunk.link == "comma" and chunk.closed_by in closers
    if not (listed or chunk.link in ("or", "versus")) or grades.denies(mention):
        return False
    # A slash may as well mean "and": "nausea/vomiting".
    if chunk.joiner and "slash" in chunk.joiner.classes and not _hedge(mention, grades):
        return False
    lead = chunk.marks[: chunk.marks.index(mention)]
    if grades[mention].operator is None and has_class(lead, "definite", "possessive"):
        return False  # "no flow in the mass or the cyst": both are there
    return all(is_glue(m) or not (m.operator or m.classes & {"preposition", "verb"}) for m in lead)


def find_alternatives(chunks: list[Chunk], grades: Grades) -> dict[Mark, Mark]:
    """For each side of "A or B", "A, B or C" and "A versus B", the first side."""
    firsts: dict[Mark, Mark] = {}
    group: list[Mark] = []
    for index, chunk in enumerate(chunks):
        if not chunk.mentions:
            group = []
            continue
        mention = chunk.mentions[0]
        if (
            0 < len(group) < _MOST_LISTED
            and (chunk.link == "versus" or chunks[index - 1].marks[-1] is group[-1])
            and _hedge(group[-1], grades) is _hedge(mention, grades)
            and _offers_another(chunk, grades)
        ):
            group.append(mention)
            # Commas alone offer no choice, until an "or" is found to join a further condition.
            if chunk.link != "comma" or _hedge(mention, grades):
                firsts.update(dict.fromkeys(group, group[0]))
            if len(chunk.mentions) == 1:
                continue
        group = [chunk.mentions[-1]]
    return firsts
