"""Questions that ask for a figure, or for what a record holds, and not for patients."""

import re
from collections.abc import Sequence
from dataclasses import replace

from hedgerow.reasoning.core import syntax as s
from hedgerow.records.asking.english.clauses import muddled, shape
from hedgerow.records.asking.english.cohorts import anything, main_verb, read_cohort
from hedgerow.records.asking.english.meaning import named
from hedgerow.records.asking.english.question import QuestionError
from hedgerow.records.asking.english.tokens import CONDITION, FACT, Token
from hedgerow.records.asking.english.trees import Context, all_of
from hedgerow.records.asking.english.vocabulary import TABLES, Part
from hedgerow.records.asking.inquiry import LETTER, Inquiry, Operation

_VERB = "[hdbwoimkeNE]"


def match_inquiry(
    tokens: Sequence[Token], patient: str | None, limit: int | None, context: Context
) -> Inquiry | None:
    """`patient` is whom the question is about, if it is about one."""
    by = {token.value for token in tokens if token.part is Part.BY}
    if len(by) > 1:
        raise QuestionError("a figure is broken down in one way at a time. Keep one 'by'.")
    tokens = _trimmed([token for token in tokens if token.part is not Part.BY])
    letters = shape(tokens)
    inquiry: Inquiry | None
    if Part.SHARE in letters:
        inquiry = _percentage(tokens, context)
    elif Part.STATISTIC in letters:
        inquiry = _statistic(tokens, context)
    elif Part.COMMONEST in letters or (not patient and _asks_for_kinds(tokens, limit)):
        inquiry = _commonest(tokens, context)
    elif Part.WHEN in letters:
        inquiry = _when(tokens, context)
    elif by or (Part.COUNT in letters and not re.search("[CM]", letters)):
        inquiry = Inquiry(Operation.COUNT, read_cohort(tokens, context))
    else:
        inquiry = _values(tokens, patient, context) or _contents(tokens, patient, context)
    if inquiry is None:
        return None
    if context.ranking:
        raise QuestionError("a ranking needs a list. Try 'who has the highest temperature?'")
    among = all_of(inquiry.among, s.OneOf((patient,)) if patient else s.THING)
    return replace(inquiry, among=among, by=by.pop() if by else None, limit=limit)


def _asks_for_kinds(tokens: Sequence[Token], limit: int | None) -> bool:
    """ "The top 5 diagnoses", and "which statins are used in diabetes?"."""
    letters = shape(tokens)
    if limit and re.match("[Abw]*C(I|$)", letters):
        return True
    used = re.match("AC[bw]+R(I|$)", letters)
    return bool(
        used and tokens[1].kind == "medicine" and tokens[used.start(1) - 1].value != "allergy"
    )


def _trimmed(tokens: Sequence[Token]) -> list[Token]:
    """Without the words that only lead into or out of the part that matters."""
    match = re.fullmatch(r"(?:[I,]*)(.*?)[,I]*", shape(tokens))
    return list(tokens[match.start(1) : match.end(1)]) if match else []


def _among(tokens: Sequence[Token], context: Context) -> s.Expression:
    """The patients in what is left of a question: "what is the ... of patients with gout"."""
    frame = re.fullmatch("[AKIbw,@cE]*(.*?)[,Ibw]*", shape(tokens))
    return read_cohort(tokens[frame.start(1) : frame.end(1)] if frame else tokens, context)


def _percentage(tokens: Sequence[Token], context: Context) -> Inquiry:
    at = shape(tokens).index(Part.SHARE)
    lead, rest = tokens[:at], _trimmed(tokens[at + 1 :])
    letters = shape(rest)
    # "What share of EEGs in epilepsy were abnormal" is of those who had one.
    if (result := re.fullmatch("C(.*?)[bw]+R", letters)) and rest[-1].value in (
        "normal",
        "abnormal",
    ):
        context.notes.append("The figure is of patients, however many each has had.")
        groups = (lead, rest[:1], rest[1 : result.end(1)])
        cohort = all_of(*(_among(group, context) for group in groups))
        return Inquiry(Operation.PERCENTAGE, read_cohort([rest[-1], rest[0]], context), cohort)
    # "The prevalence of gout in smokers" names the whole after the part.
    if whole := re.match("[bw]?[^P]*?[CM](I)(?=[CMP])", letters) if not main_verb(rest) else None:
        part, among = rest[: whole.start(1)], rest[whole.end() :]
    else:
        # With no verb to go by, the last thing that is said of them is the part.
        after_topic = re.match(".*[CM][SP]?(?![SP&/,])(?=.*[CM])", letters)
        opens_with_verb = re.match("P?[aNEv]*[hdbwoimk]", letters)
        cut = 0 if opens_with_verb else main_verb(rest) or (after_topic and after_topic.end()) or 0
        part, among = rest[cut:], rest[:cut]
    subject = read_cohort(part, context)
    if subject == s.THING:
        raise QuestionError("say of what. Try 'what percentage of patients with gout smoke?'")
    cohort = all_of(_among(lead, context), _among(among, context))
    return Inquiry(Operation.PERCENTAGE, subject, cohort)


def _quantity_at(tokens: Sequence[Token]) -> int | None:
    bare = (at for at, t in enumerate(tokens) if t.measure and t.measure.condition is None)
    return next(bare, None)


def _of_quantity(
    operation: Operation, tokens: Sequence[Token], at: int, context: Context
) -> Inquiry:
    measure = tokens[at].measure
    assert measure is not None
    subject: s.Expression = s.Named(measure.role)
    if operation is Operation.VALUES and measure.is_pair:
        subject = all_of(subject, s.Named(measure.role.replace("systolic", "diastolic")))
    elif measure.note:
        context.notes.append(measure.note)
    framing = (Part.STATISTIC, Part.DETAIL)
    rest = [t for n, t in enumerate(tokens) if n != at and t.part not in framing]
    if re.fullmatch("[Aoibw@IcEN]*", shape(rest)):
        rest = []
    return Inquiry(operation, subject, _among(rest, context))


def _statistic(tokens: Sequence[Token], context: Context) -> Inquiry:
    at = _quantity_at(tokens)
    statistics = {token.value for token in tokens if token.part is Part.STATISTIC}
    if at is None or len(statistics) > 1:
        raise QuestionError(
            "name one figure of one measurement. Try 'the average age of patients with gout'."
        )
    return _of_quantity(Operation(statistics.pop()), tokens, at, context)


def _values(tokens: Sequence[Token], patient: str | None, context: Context) -> Inquiry | None:
    at = _quantity_at(tokens)
    if at is None or not re.fullmatch("(?:A[AbwoiDI@]*|[@D][bI@]*)?", shape(tokens[:at])):
        return None
    measure, following = tokens[at].measure, shape(tokens[at + 1 :])
    if patient is None:
        # "Which fever patients ..." and "what is the highest pulse?" ask for patients.
        leads_on = re.match("[Ibw]+[PCM]", following)
        if not leads_on or tokens[at].kind == CONDITION or (measure and measure.is_ranking):
            return None
    elif re.search("[CMRgnvx]", following) or (tokens[at].kind == CONDITION and not at):
        return None
    return _of_quantity(Operation.VALUES, tokens, at, context)


def _claim(topic: Token, words: Sequence[Token], context: Context) -> s.Expression:
    """What "is ... on" or "allergic to" says of the topic."""
    verbs = [t for t in words if re.match("[hdbwoimkevlnENag]", t.part) and t.text != "'s"]
    before = [t for t in words if t.part is Part.RELATION]
    after = [t for t in words if t.part is Part.TRAILING]
    if re.search("[nvx]", shape(words)):
        raise QuestionError(
            "what a record does not hold cannot be listed. Name one thing to ask for."
        )
    return read_cohort([*verbs, *before, topic, *after], context)


def _commonest(tokens: Sequence[Token], context: Context) -> Inquiry:
    match = re.match("[AIbw]*(?:!(R?)(C)(S?)|(C)(S?)([bwhe]*!?R?!?))", shape(tokens))
    leading = re.match("I?[PCM][^A]*,(?=A)", shape(tokens))
    if leading and not match:
        inquiry = _commonest(tokens[leading.end() :], context)
        return replace(
            inquiry, among=all_of(inquiry.among, _among(tokens[: leading.end()], context))
        )
    if match is None:
        raise QuestionError("say of what. Try 'what are the commonest diagnoses?'")
    at = max(match.start(2), match.start(4))
    relations = [t for t in tokens[: match.end()] if t.part in (Part.RELATION, Part.TRAILING)]
    topic = tokens[at]._replace(period=None, has_article=True)
    relations = [one._replace(period=None) for one in relations]
    subject = _claim(topic, relations, context) if topic.is_care else named(topic)
    rest = tokens[match.end() :]
    if not relations and re.match("[RS]", shape(rest)) and topic.is_care:
        subject, rest = _claim(topic, [rest[0]._replace(period=None)], context), rest[1:]
    return Inquiry(Operation.COMMONEST, subject, _among(rest, context))


def _when(tokens: Sequence[Token], context: Context) -> Inquiry:
    kept = [t for t in tokens if t.part not in (Part.WHEN, Part.PATIENT, Part.IN, Part.ASK)]
    topics = [t for t in kept if t.part in (Part.CONCEPT, Part.MEASURE)]
    if len(topics) != 1 or Part.PEOPLE in shape(kept):
        raise QuestionError("ask of one patient and one thing: 'when did PATIENT have a stroke?'")
    if TABLES["records"].get(topics[0].value) == "letters":
        return Inquiry(Operation.WHEN, s.Some(LETTER, s.THING))
    if topics[0].part is Part.MEASURE and topics[0].kind != FACT:
        raise QuestionError("ask for the value, which comes with its date: 'PATIENT's last pulse'.")
    return Inquiry(Operation.WHEN, _claim(topics[0], kept, context))


def _contents(tokens: Sequence[Token], patient: str | None, context: Context) -> Inquiry | None:
    """ "What medicines is p1 on?", "list p1's allergies", "what is p1 taking?"."""
    letters = shape(tokens)
    if patient and re.fullmatch(f"A{_VERB}+@?{_VERB}*R", letters):
        return Inquiry(Operation.WHICH, _claim(anything("medicine"), tokens, context))
    if patient and letters.count("C") == 1 and not re.search("[M&/;X]", letters):
        topic = tokens[letters.index("C")]
        if not topic.is_care and re.fullmatch("[Abw]*D[Ibw@]*C[I@]*", letters):
            claim = s.Ever(context.graded("possible", named(topic)))
            return Inquiry(Operation.WHICH, claim)
        asks_kind = re.match(f"AC{_VERB}+@", letters) and not re.search("[gF]", letters)
        asks_list = re.match(
            "(?:A[Abw]*)?(?:D[Ibw]?)?(?:@b?)?[NH]*R?CS?D?(?:I@|$)|[AD]+I?[NHR]*CS?[hdbwoi]", letters
        )
        is_lone = re.match("A[hdbwoi]", letters) and not topic.text
        if asks_kind or is_lone or (topic.is_care and asks_list and re.search("[AD]|@b", letters)):
            is_copula = re.match("A[bw][^R]*$", letters)
            words = [t for t in tokens if not (is_copula and t.part in (Part.IS, Part.WAS))]
            return Inquiry(Operation.WHICH, _claim(topic, words, context))
    elif whose := re.fullmatch(f"A(?:DI)?C{_VERB}+(P.*?|[CM].*?)({_VERB}*R)", letters):
        topic = tokens[letters.index("C")]
        if topic.is_care:
            words = [*tokens[: whose.start(1)], *tokens[whose.start(2) :]]
            among = _among(tokens[whose.start(1) : whose.end(1)], context)
            return Inquiry(Operation.WHICH, _claim(topic, words, context), among)
    if Part.DETAIL in letters:
        raise muddled(tokens)
    return None
