"""A recommendation in English. It says what the letters show, and never that nothing was done."""

from hedgerow.lexicon import wording
from hedgerow.nlp.findings import Plan
from hedgerow.records.patient.plans import Quotation, Recommendation
from hedgerow.records.present.paraphrase import day, quote

NOT_SHOWN = "no letter shows that this was done"
_OUTCOMES = {
    "done": "a later letter shows that this was done",
    "cancelled": "a later letter called it off",
    "declined": "the patient declined it",
    "replaced": "it was then asked for on other terms",
    "died": "the patient has died",
}


def _cited(words: Quotation) -> str:
    letter = f"letter of {day(words.letter.date)}: " if words.letter.date else ""
    return f'({letter}"{quote(words.sentence, words.span)}")'


def planned(plan: Plan) -> str:
    """The terms of a plan, as its letter sets them."""
    stated = plan.due.span.text if plan.due else ""
    when = f"within {wording.duration(plan.days)}" if plan.days else stated
    terms = (when, "on a condition" * plan.conditional, "called off" * plan.cancelled)
    return ", ".join(filter(None, terms))


def recommended(one: Recommendation) -> str:
    due = f", due by {day(one.due)}" if one.due else ""
    asked = f"{one.plan.what} was recommended{due} {_cited(Quotation.of(one.letter, one.plan))}"
    missed = [f"it was missed {_cited(words)}" for words in one.missed[-1:]]
    end = NOT_SHOWN
    if one.closed_by:
        end = f"{_OUTCOMES[one.outcome]} {_cited(one.closed_by)}"
    return " ".join(map(wording.sentence, (asked, *missed, end)))
