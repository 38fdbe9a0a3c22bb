"""The English of statements. Each form is read back by the detector as the same statement."""

from collections.abc import Sequence
from fractions import Fraction

from hedgerow.lexicon.relations import SUFFERS, relation_named
from hedgerow.reasoning.core.modals import Modal, Scale

_CLAUSES = {
    "true": "{} is certain",
    "confirmed": "{} is confirmed",
    "likely": "{} is likely",
    "possible": "{} is not excluded",
    "unlikely": "{} is unlikely",
    "excluded": "{} is excluded",
    "false": "{} is impossible",
    "perhaps": "there is perhaps {}",
    "perhaps-not": "there is perhaps no {}",
    "fifty-fifty": "there is a fifty-fifty chance of {}",
    "unknown": "nothing is known of {}",
    "error": "the statements on {} conflict",
}
_PLURALS = ("varicose veins", "chills", "falls", "burns", "varices", "rhonchi")


def _percent(share: Fraction) -> str:
    return f"{float(share * 100):.4g}"


def _odds(modal: Modal, scale: Scale) -> str:
    if modal == scale["possible"].mirror() or modal == scale["confirmed"].complement()[0]:
        return "{} is not confirmed"
    low, high = _percent(modal.low), _percent(modal.high)
    if modal.low == modal.high:
        return f"there is a {low}% chance of {{}}"
    if modal.high == 1:
        return f"there is at least a {low}% chance of {{}}"
    if modal.low == 0:
        return f"there is at most a {high}% chance of {{}}"
    return f"there is a {low} to {high}% chance of {{}}"


def listed(names: Sequence[str], conjunction: str) -> str:
    return f"{', '.join(names[:-1])} {conjunction} {names[-1]}" if names[1:] else "".join(names)


def subject(relation: str, labels: Sequence[str]) -> str:
    return relation_named(relation).subject.format(listed(labels, "or"))


def clause(modal: Modal, thing: str, scale: Scale, *, plural: bool = False) -> str:
    """ "pneumonia is likely": without a capital or a full stop, so that clauses can be joined."""
    name = "error" if modal.is_empty else scale.name(modal)
    form = _CLAUSES.get(name or "") or _odds(modal, scale)
    return (form.replace("{} is", "{} are") if plural or thing in _PLURALS else form).format(thing)


def resolved(thing: str, relation: str = SUFFERS) -> str:
    over = relation_named(relation).over
    return (
        f"{thing} {'have' if thing in _PLURALS else 'has'}"
        f" {over if over == 'resolved' else 'ended'}"
    )


def past(thing: str, *, suspected: bool) -> str:
    if suspected:
        return f"{thing} {'were' if thing in _PLURALS else 'was'} once suspected"
    return f"{thing} {'are' if thing in _PLURALS else 'is'} in the past"


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def duration(days: int) -> str:
    if days < 60:
        return plural(days, "day")
    return (
        plural(max(2, (days + 3) * 12 // 365), "month")
        if days < 730
        else plural(days // 365, "year")
    )


def sided(label: str, side: str | None) -> str:
    word = "bilateral" if side == "both" else side
    return f"{word} {label}" if word and word not in label.split() else label
