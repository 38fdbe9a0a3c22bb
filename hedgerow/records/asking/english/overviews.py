"""Questions that name no concept: a summary, what changed, what is open, and a bare "why?"."""

import re
from collections.abc import Sequence

from hedgerow.records.asking.english.dates import AskedPeriod
from hedgerow.records.asking.english.question import Kind, NameFinder, Question, QuestionError
from hedgerow.records.asking.english.tagging import find_patient
from hedgerow.records.asking.english.vocabulary import PHRASES
from hedgerow.records.asking.english.words import Word

_POLITE = "(?:(?:please|can you|could you|tell me|show me|show|list|give me|get|all|the|an?) )*"
_THINGS = "(?:(?:conditions?|problems?|diagnos[ei]s|diseases?|findings?|questions?|issues?) )"
_WHAT = f"(?:(?:what|which) {_THINGS}?|(?:is there |is |has )?anything (?:that )?)"
_IS = "(?:(?:'s|is|are|was|were|has|have|had|been|remains?|still|currently) )*"
_OPEN = (
    "(?:left )?(?:open|unresolved|outstanding|uncertain|undecided|unsettled|unconfirmed|in doubt"
    "|pending|unclear|to be (?:ruled out|confirmed|settled)|not (?:yet )?(?:been )?ruled out) "
)
_GRADE = "(?P<grade>confirmed|likely|probable|possible|suspected|unlikely|excluded|ruled out) "

# These are matched once the patient is taken out, with any preposition before the identifier.
_FORMS = {
    Kind.WHY: "(?:why(?: not| is that| so| do you say (?:that|so))?|how come|how do (?:you|we) know"
    "(?: that)?|explain(?: that| why| this)?|(?:what (?:is|'s) the )?(?:evidence|reasons?)) ",
    Kind.CHANGES: f"{_WHAT}{_IS}(?:changed|new|different|happened) |(?:any )?(?:changes|updates) "
    f"|how (?:has|have) (?:things |the picture |{_THINGS})?changed |what are the changes ",
    Kind.OUTSTANDING: f"(?:what |(?:is there |is )?anything (?:that )?){_IS}"
    "(?:outstanding|pending) "
    "|(?:what are the |are there any |any )?(?:loose ends|outstanding (?:actions|items)) ",
    Kind.OPEN: f"{_WHAT}{_IS}{_OPEN}|(?:what are the |are there any |any )?(?:still )?{_OPEN}"
    f"{_THINGS}|what {_OPEN}{_THINGS}(?:are there|remain|does have) |(?:still )?open "
    "|(?:what (?:is|'s) the )?differential (?:diagnosis )?|who is awaiting a diagnosis ",
    Kind.SUMMARY: f"|(?:summary|summari[sz]e|describe|overview|about|record|problem list|history) "
    f"|{_THINGS}|{_WHAT}(?:does have|has got|does suffer from|has been diagnosed with) "
    f"|what (?:is|'s) (?:wrong|the matter|known|going on) |what do (?:we|you) know "
    f"|what (?:are|is) (?:the )?(?:{_THINGS}|history )"
    f"|{_WHAT}{_IS}{_GRADE}|{_WHAT}(?P<might>might|could) have ",
}


def match_overview(
    words: Sequence[Word], names: NameFinder, current: str | None, period: AskedPeriod
) -> Question | None:
    text, patients = _without_patients(words, names, current)
    for kind, form in _FORMS.items():
        match = re.fullmatch(f"{_POLITE}(?:{form})(?:please )?", text)
        if match is None or len(patients) > 1:
            continue
        patient = patients[0] if patients else None if kind is Kind.WHY else current
        grade = None
        if kind is Kind.SUMMARY:
            if patient is None or not (text or patients):
                raise QuestionError("name the patient, as in 'what does PATIENT have?'")
            said = PHRASES[match["grade"]][1] if match["grade"] else match["might"] and "possible"
            grade = "possible" if said == "suspected" else said
        if period.since and kind is not Kind.CHANGES:
            raise QuestionError(
                "that question is about one day. Try 'as of 2024-03-01', or"
                " 'what changed since 2024-03-01?'"
            )
        return Question(
            kind, None, patient, period.as_of, period.since, grade=grade, notes=period.notes
        )
    return None


def _without_patients(
    words: Sequence[Word], names: NameFinder, current: str | None
) -> tuple[str, list[str]]:
    kept: list[str] = []
    patients = []
    at = 0
    while at < len(words):
        if found := find_patient(words[at:], names, current):
            patients.append(found[1])
            at += found[0]
            at += at < len(words) and words[at].key in ("'s", ":", ",")
            if kept and kept[-1] in ("for", "in", "about", "of", "with", "on", "to"):
                kept.pop()
        else:
            kept.append(words[at].key)
            at += 1
    return "".join(f"{key} " for key in kept), patients
