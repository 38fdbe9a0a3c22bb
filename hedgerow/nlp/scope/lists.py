"""Whether a cue's scope runs on past a comma or a conjunction, as it does through a list."""

from hedgerow.nlp.scope.chunks import Chunk
from hedgerow.nlp.scope.marks import Operator, has_class

_LONGEST_ITEM = 9
_NO_DETAIL = ("neutral", "plural")


def scope_ends(
    before: Chunk, chunk: Chunk, operator: Operator, items: int, governed: bool, personal: bool
) -> bool:
    """`items` counts the chunks in the scope so far, and `governed` says if one had a mention.

    `personal` says that a bare "no" has so far denied only a habit or a circumstance.
    """
    if chunk.link == "stop" or operator.reach == "word" or not chunk.marks:
        return True
    first = chunk.marks[0].classes
    if chunk.link in ("or", "versus"):
        return "subject" in first and operator.denies
    if chunk.starts_clause:
        return True
    if chunk.predicate:
        # "No fever, chills, nausea noted" shares its verb; "no fever, cough present" does not.
        shared = any(mark.operator and mark.operator.plain for mark in chunk.marks)
        return not (shared and items > 1) or _has_own_verb(operator)
    if chunk.closed_by in ("or", "versus"):
        return False
    if chunk.link == "comma" and (operator.head.role == "not" or operator.reach == "phrase"):
        return governed or operator.denies
    if chunk.link == "comma" and not (governed or chunk.closed_by) and personal:
        return True  # "no alcohol, hypertension, gout"
    if chunk.link == "comma" and not (governed or chunk.closed_by) and _describes_a_test(operator):
        return True  # "negative troponin, unstable angina"
    if not chunk.mentions:
        return len(chunk.marks) > _LONGEST_ITEM or (operator.denies and "sound" in first)
    if not first.isdisjoint(("preposition", "possessive")):
        return True
    if operator.reach == "phrase" and governed and "affirming" in first:
        return True  # "possible gout and some arthritis"
    # The last word may need the next item: "no signs and", "no local and".
    waits = has_class(before.marks[-1:], "carrier", "attribute", "shared", "narrowing")
    begun = governed or waits or (operator.head.result and not _describes_a_test(operator))
    return operator.denies and (
        _follows_a_closed_list(before, chunk) or _is_asserted(chunk, items, begun)
    )


def _describes_a_test(operator: Operator) -> bool:
    """Whether it is the "negative" of "negative culture", and not that of "negative for"."""
    is_result = operator.head.result and operator.head.side == "either"
    return is_result and "linking" not in operator.marks[-1].classes


def _follows_a_closed_list(before: Chunk, chunk: Chunk) -> bool:
    """ "No effusion or pneumothorax and stable emphysema": the "or" gave the last item."""
    first = chunk.marks[0]
    is_dated = first.cue is not None and first.cue.time == "historical"
    return (before.link, chunk.link) == ("or", "and") and (is_dated or "affirming" in first.classes)


def _has_own_verb(operator: Operator) -> bool:
    """ "Denies" needs no later verb, so "a rash was found" is no item of its list."""
    return operator.head.denial == "report" and operator.head.side == "verb" and operator.denies


def _is_asserted(chunk: Chunk, items: int, governed: bool) -> bool:
    """Whether an item after a denial reads as a finding of its own."""
    first, *rest = (mark.classes for mark in chunk.marks)
    if chunk.link == "and" and items == 1 and not governed and "shared" not in first:
        return True
    if chunk.link == "comma" and "adjective" in first and (not rest or "preposition" in rest[0]):
        return True
    if chunk.link == "comma" and rest and chunk.marks[0].mention and "figure" in rest[0]:
        return True  # "no rash, fever 39.2"
    if chunk.link == "comma" and items == 1 and not chunk.closed_by and rest:
        # "No diabetes, hypertension on amlodipine": a detail is given of what is there.
        detailed = chunk.marks[0].mention and chunk.last and rest[-1].isdisjoint(_NO_DETAIL)
        return "affirming" in first or bool(
            detailed and not (chunk.marks[1].mention or chunk.marks[1].operator)
        )
    listed = chunk.closed_by == "and" and "article" not in first and items > 1
    return "affirming" in first and not listed
