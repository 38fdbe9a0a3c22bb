"""Cutting a condition into clauses, each a list of concepts with words before and after it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from hedgerow.records.asking.english.dates import AskedPeriod
from hedgerow.records.asking.english.qualifiers import Qualifier
from hedgerow.records.asking.english.question import QuestionError
from hedgerow.records.asking.english.tokens import Token
from hedgerow.records.asking.english.vocabulary import EXAMPLE, Part

# The letters are those of `Part`. Before its concepts a clause has verbs, then grades and
# prepositions; a verb follows a grade only in "likely has" and "is it possible that he has".
_BEFORE = re.compile(
    r"(?![te])[hdbweoimknvlENacp1]*(?:g[hdbwn]+)?[gtpxnvcdeENaHF1]*(?:R[Rxng1ENHcp]*)?"
)
_AFTER = re.compile(r"[hdbweoimknvlENac]*(?:g+t?g?|F|c|[RS]+c?)?[ENa]*")
_ENDS_WELL = re.compile(r"(?:.*[gFcRS])?[ENa]*")
_VERB = re.compile("[hdbwoimk]")
NEGATIONS = "[nvxl]"
_TOPICS = (Part.CONCEPT, Part.MEASURE)
_RELATIONS = (Part.RELATION, Part.TRAILING)
_JOINTS = (Part.AND, Part.OR, Part.BUT)


@dataclass(frozen=True, slots=True)
class QuestionClause:
    joint: Part
    """How it joins the clause before. `BUT` is an "and" that binds more loosely than "or"."""
    before: tuple[Token, ...]
    topics: tuple[Token, ...]
    after: tuple[Token, ...] = ()
    link: Part | None = None
    """The "and" or "or" between its topics."""
    echo: bool = False
    """Its topics are those of the clause before: "... and never had it ruled out"."""

    @property
    def shape(self) -> str:
        return shape(self.before + self.after)

    @property
    def is_past(self) -> bool:
        """ "Has been on" is past, and "is being treated" is not."""
        return re.search("[dwi]|^[^b]*e", self.shape) is not None

    @property
    def relations(self) -> list[str]:
        """What its words say of how a patient stands to the topics: taking, allergy, overdue."""
        return [t.value for t in self.before + self.after if t.part in _RELATIONS]

    @property
    def words(self) -> tuple[Token, ...]:
        """All its own tokens."""
        return self.before + (() if self.echo else self.topics) + self.after

    @property
    def period(self) -> AskedPeriod | None:
        return next((token.period for token in self.words if token.period), None)

    def qualifiers(self, topic: Token) -> tuple[Qualifier, ...]:
        return tuple(one for t in (*self.before, topic, *self.after) for one in t.qualifiers)

    def __str__(self) -> str:
        topics = f" {'or' if self.link is Part.OR else 'and'} ".join(t.text for t in self.topics)
        return " ".join([*(t.text for t in self.before), topics, *(t.text for t in self.after)])


def shape(tokens: Sequence[Token]) -> str:
    return "".join(token.part for token in tokens)


def has_verb(tokens: Sequence[Token]) -> bool:
    return _VERB.search(shape(tokens)) is not None


def cut(tokens: Sequence[Token]) -> list[QuestionClause]:
    clauses: list[QuestionClause] = []
    for joint, segment in _segments(_with_commas_read(_with_concept_first(tokens))):
        for clause in _clauses_in(joint, segment):
            if not clause.topics:
                clauses.append(_echo(clause, clauses))
            elif clauses and _continues_list(clauses[-1], clause):
                clauses[-1] = _extended(clauses[-1], clause)
            else:
                clauses.append(clause)
    return clauses


def muddled(tokens: Sequence[Token]) -> QuestionError:
    words = " ".join(token.text for token in tokens)
    return QuestionError(f"the wording '{words}' is not understood. {EXAMPLE}")


def _with_concept_first(tokens: Sequence[Token]) -> Sequence[Token]:
    """Turn "suspected but not confirmed asthma" into "suspected asthma but not confirmed"."""
    match = re.search("(?:^|[^Cgnvbwe])g([;&][nv]?g)C", shape(tokens))
    if match is None or re.search("C[^&;/]*$", shape(tokens[: match.start(1)])):
        return tokens
    start, end = match.span(1)
    return [*tokens[:start], tokens[end], *tokens[start:end], *tokens[end + 1 :]]


def _with_commas_read(tokens: Sequence[Token]) -> list[Token]:
    """A comma in a list means the "and" or "or" that ends the list. Elsewhere it means nothing."""
    read: list[Token] = []
    letters = shape(tokens)
    for at, token in enumerate(tokens):
        if token.part is not Part.COMMA:
            read.append(token)
        elif re.match(r"[^&/;rW]", letters[at + 1 :]) and re.search("[CM]", letters[:at]):
            ending = re.search("[&/]", letters[at:])
            read.append(Token(Part(ending[0]) if ending else Part.AND, ","))
    return read


def _segments(tokens: Sequence[Token]) -> Iterator[tuple[Part, list[Token]]]:
    joint, segment = Part.BUT, list[Token]()
    for token in tokens:
        if token.part in _JOINTS:
            if not segment:
                raise muddled(tokens)
            yield joint, segment
            joint, segment = token.part, []
        elif token.part not in (Part.THAT, Part.WHO):
            segment.append(token)
        elif re.search("[CM]", shape(segment)):
            yield joint, segment
            joint, segment = Part.BUT, []
        elif re.search("[nvxl]", shape(segment)):
            # "No patients who have gout": the "no" is not about the gout.
            raise muddled(tokens)
    if not segment:
        raise muddled(tokens)
    yield joint, segment


def _clauses_in(joint: Part, tokens: list[Token]) -> Iterator[QuestionClause]:
    """The clauses that no word separates, as in "patients with asthma might have pneumonia"."""
    places = [at for at, token in enumerate(tokens) if token.part in _TOPICS]
    if not places:
        yield QuestionClause(joint, _plain(tokens), ())
        return
    if re.search("[nvxl].*P", shape(tokens[: places[0]])):
        raise muddled(tokens)
    before = _plain(tokens[: places[0]])
    for at, following in zip(places, [*places[1:], None], strict=True):
        gap = tokens[at + 1 : following]
        after, next_before = _divide(gap, tokens, at) if following else _ending(before, _plain(gap))
        if not (_BEFORE.fullmatch(shape(before)) and _is_after(after)):
            raise muddled(tokens)
        yield QuestionClause(joint, before, (tokens[at],), after)
        if next_before and not following:
            yield QuestionClause(Part.BUT, next_before, ())
        # In "no asthma with pneumonia", the "no" may or may not reach the pneumonia.
        leans = following and tokens[following].part is Part.CONCEPT and not has_verb(next_before)
        leans = leans and Part.RELATION not in shape(before + next_before)
        if leans and Part.PEOPLE not in shape(gap) and re.search("[nvxlF]", shape(before + after)):
            raise muddled(tokens)
        joint, before = (
            Part.BUT if gap or tokens[at].part is Part.MEASURE else Part.AND,
            next_before,
        )


def _plain(tokens: Sequence[Token]) -> tuple[Token, ...]:
    return tuple(token for token in tokens if token.part is not Part.PEOPLE)


def _is_after(tokens: Sequence[Token]) -> bool:
    return bool(_AFTER.fullmatch(shape(tokens)) and _ENDS_WELL.fullmatch(shape(tokens)))


def _ending(
    before: tuple[Token, ...], gap: tuple[Token, ...]
) -> tuple[tuple[Token, ...], tuple[Token, ...]]:
    """Split off a second grade, as in "with suspected cancer never had it excluded"."""
    for middle in range(len(gap)):
        grades = [t for t in (*before, *gap[:middle]) if t.part is Part.GRADE]
        # "The possibility of gout was excluded" has only the one.
        has_own = any(t.value == "suspected" or not t.text.endswith(" of") for t in grades)
        if has_own and re.match("[hdbwvx].*g", shape(gap[middle:])):
            return gap[:middle], gap[middle:]
    return gap, ()


def _divide(
    gap: list[Token], tokens: list[Token], at: int
) -> tuple[tuple[Token, ...], tuple[Token, ...]]:
    """Share the words between two topics, giving the second all that it can take."""
    if Part.PEOPLE in shape(gap):
        middle = shape(gap).index(Part.PEOPLE)
        return tuple(gap[:middle]), _plain(gap[middle:])
    if not gap and Part.MEASURE in (tokens[at].part, tokens[at + 1].part):
        return (), ()
    if shape(gap) == Part.TRAILING and tokens[at + 2].part is Part.MEASURE:
        return tuple(gap), ()
    for middle in range(len(gap)):
        after, before = gap[:middle], gap[middle:]
        # "With pneumonia ruled out have asthma": only "likely" can lean on the verb that follows.
        opens = re.match("a*[hdbwoimkpxvnENRl]", shape(before)) or before[0].value == "likely"
        if opens and _is_after(after) and _BEFORE.fullmatch(shape(before)):
            return tuple(after), tuple(before)
    raise muddled(tokens)


def _echo(clause: QuestionClause, earlier: Sequence[QuestionClause]) -> QuestionClause:
    """A clause with no concept speaks of the last one named: "suspected but never ruled out"."""
    if not earlier or earlier[-1].topics[0].part is not Part.CONCEPT:
        raise muddled(clause.before)
    last = earlier[-1]
    says_more = "[gamlRS]|[nv].*[hd]" if last.topics[0].is_care else "[gamlR]|[nv].*h"
    fits = _BEFORE.fullmatch(clause.shape.replace(Part.TRAILING, Part.RELATION))
    if not (fits and re.search(says_more, clause.shape)):
        raise muddled(clause.before)
    if len(last.topics) > 1:
        raise QuestionError(
            f"it is not clear which of '{last}' is meant by '{str(clause).strip()}'."
            " Ask about one concept at a time, or name it again."
        )
    return replace(clause, topics=last.topics, echo=True)


def may_share_words(last: QuestionClause, clause: QuestionClause) -> bool:
    """In "on warfarin and diabetic", "on" does not reach the second topic."""
    first, second = last.topics[0], clause.topics[0]
    if first.part is not second.part or (last.relations and clause.relations):
        return False
    if second.has_article and not {"normal", "abnormal"}.isdisjoint(last.relations):
        return False
    return first.is_care == second.is_care or not re.search("[RSgF]", last.shape + clause.shape)


def _continues_list(last: QuestionClause, clause: QuestionClause) -> bool:
    if clause.before or clause.joint is Part.BUT or last.after or last.echo:
        return False
    if last.topics[-1].period and (clause.period or clause.joint is Part.AND):
        return False
    if not may_share_words(last, clause):
        return False
    # "Has asthma and pneumonia was ruled out" is two clauses, each with its own verb.
    is_denial = clause.joint is Part.AND and re.search("[nv]", shape(clause.after))
    return not ((has_verb(clause.after) or is_denial) and re.search("[hdp]", shape(last.before)))


def _extended(last: QuestionClause, clause: QuestionClause) -> QuestionClause:
    longer = replace(
        last, topics=last.topics + clause.topics, after=clause.after, link=clause.joint
    )
    if last.link not in (None, clause.joint):
        raise ambiguous_joints()
    # "Has had A and B ruled out" and "were A and B ruled out" can only mean both.
    covers_all = re.search("[dei]|^[bwkm]*$", shape(last.before)) or Part.BEEN in clause.shape
    if clause.joint is Part.AND and re.search("[gF]", clause.shape) and not covers_all:
        first, second = last.topics[0].text, clause.topics[0].text
        tail = " ".join(token.text for token in clause.after)
        raise QuestionError(
            f"'{tail}' could apply to {second} alone, or to {first} too. Try 'who has {first}"
            f" and has {second} {tail}?' or 'who has {first} {tail} and {second} {tail}?'"
        )
    return longer


def ambiguous_joints() -> QuestionError:
    return QuestionError(
        "'and' beside 'or' can be read in two ways. Mark the choice with 'either', as in"
        " 'who has asthma and either gout or diabetes?'"
    )
