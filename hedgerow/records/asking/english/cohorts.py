"""From tagged words to the patients that they describe."""

import re
from collections.abc import Sequence
from itertools import pairwise

from hedgerow.lexicon.care.catalogue import load_catalogue
from hedgerow.reasoning.core import syntax as s
from hedgerow.records.asking.care_names import resolve_care
from hedgerow.records.asking.english.care import BOTH, takes_relation
from hedgerow.records.asking.english.clauses import NEGATIONS, cut, has_verb, muddled, shape
from hedgerow.records.asking.english.meaning import interpret
from hedgerow.records.asking.english.question import QuestionError
from hedgerow.records.asking.english.tokens import CONDITION, CONTROL, PLANS, Token
from hedgerow.records.asking.english.trees import Context, all_of, not_known
from hedgerow.records.asking.english.vocabulary import LISTS, Part

_LONE = {"allergy": "medicine"} | dict.fromkeys(PLANS, "test") | dict.fromkeys(CONTROL, CONDITION)
"""Relations that need no topic, as in "who is overdue?", with the kind that stands in for one."""


def anything(kind: str) -> Token:
    return Token(Part.CONCEPT, "", s.THING.name, kind=kind)


def read_cohort(tokens: Sequence[Token], context: Context) -> s.Expression:
    """With no topic, as in "how many patients are there?", it is everyone."""
    letters = shape(tokens)
    if Part.EXCEPT in letters:
        at = letters.index(Part.EXCEPT)
        rest = tokens[at + 1 :]
        end = main_verb(rest) or len(rest)
        left_out = read_cohort(rest[:end], context)
        if left_out == s.THING:
            raise muddled(tokens)
        kept = read_cohort([*tokens[:at], *rest[end:]], context)
        return all_of(kept, not_known(left_out))
    if not re.search("[CM]", letters):
        if not re.fullmatch("[AKWPI@bwhor,]*", letters):
            raise muddled(tokens)
        return s.THING
    clauses = cut(_condition(tokens, context))
    for last, clause in pairwise(clauses):
        is_parallel = clause.joint is not Part.BUT and not clause.echo and has_verb(clause.before)
        is_alike = last.is_past and clause.is_past and not re.search(NEGATIONS, clause.shape)
        if is_parallel and is_alike and clause.period and not last.period:
            raise QuestionError(
                "the period may or may not apply to both. If it does, put it first:"
                " 'since March 2024, who has had asthma and has had gout?'"
            )
    return interpret(clauses, context)


def main_verb(tokens: Sequence[Token]) -> int | None:
    """Where "patients who have gout are on warfarin" passes from its subject to what is said."""
    letters = shape(tokens)
    in_relative = False
    for at, letter in enumerate(letters):
        if letter in "Wr&/;":
            # "Who" and "and" each bring a verb of their own, unless a topic comes first.
            in_relative = tokens[at].text.lower() == "whose" or (
                re.match("[aNEnv]*[hdbwoimk]", letters[at + 1 :]) is not None
            )
        elif letter in "hdbwoimk" and (opening := re.search("[CMPRSgFc][aNEv]*$", letters[:at])):
            if not in_relative:
                return opening.start() + 1
            in_relative = False
        elif letter in "hdbwoimk":
            in_relative = False
    return None


def with_kinds_left_out(tokens: Sequence[Token], context: Context) -> list[Token]:
    """Make one topic of "a cancer other than breast cancer"."""
    tokens = list(tokens)
    for match in reversed(list(re.finditer("(C[SP]?),?X(C(?:[,&/]+C)*)", shape(tokens)))):
        broad, start = tokens[match.start()], match.start(2)
        end = start
        for at in range(start, match.end()):
            if tokens[at].part is Part.CONCEPT:
                if not _is_kind(tokens[at], broad, context):
                    break
                end = at + 1
        if others := tuple(t.value for t in tokens[start:end] if t.part is Part.CONCEPT):
            tokens[match.start()] = broad._replace(others=others)
            del tokens[match.end(1) : end]
    return tokens


def _is_kind(narrow: Token, broad: Token, context: Context) -> bool:
    if narrow.is_care != broad.is_care or broad.value == s.THING.name:
        return narrow.is_care == broad.is_care
    if not narrow.is_care:
        return context.names.is_kind(narrow.value, broad.value)
    one, other = resolve_care(narrow.value), resolve_care(broad.value)
    return bool(one and other and load_catalogue().is_a(one.concept.id, other.concept.id))


def with_sites_shared(tokens: Sequence[Token]) -> list[Token]:
    """In "a CT or MRI of the head" and in "head CT or MRI", both are of the head."""
    shared = list(tokens)
    for match in re.finditer("C(?:[,&/]+C)+", shape(tokens)):
        places = [at for at in range(*match.span()) if tokens[at].kind == "test"]
        found = {at: care for at in places if (care := resolve_care(tokens[at].value))}
        placed = [at for at in found if found[at].site]
        if len(placed) != 1:
            continue
        site = found[placed[0]].site
        leads = resolve_care(tokens[placed[0]].value.split()[0]) is None
        for at in found:
            is_within = at > placed[0] and not tokens[at].has_article if leads else at < placed[0]
            name = f"{tokens[at].value} of the {site}"
            is_image = load_catalogue().is_a(found[at].concept.id, "proc:imaging")
            if is_within and is_image and not found[at].concept.site and resolve_care(name):
                shared[at] = tokens[at]._replace(value=name)
    return shared


def with_results_graded(tokens: Sequence[Token]) -> list[Token]:
    """ "HIV positive" is a grade, though "a positive stress test" is a result."""
    return [
        token._replace(part=Part.GRADE, value="confirmed")
        if token.text.lower() == "positive" and at and tokens[at - 1].kind == CONDITION
        else token
        for at, token in enumerate(tokens)
    ]


def with_topics_supplied(tokens: Sequence[Token]) -> list[Token]:
    letters, full = shape(tokens), list[Token]()
    for at, token in enumerate(tokens):
        full.append(token)
        if token.part not in (Part.RELATION, Part.TRAILING) or token.value not in _LONE:
            continue
        passed = "hdbweoinvENacrRS@I!" + "&;PW" * (token.value in CONTROL)
        before = re.search(f"C[{passed}]*$", letters[:at])
        after = (
            re.match("[xng1ENHcpR]*C", letters[at + 1 :]) if token.part is Part.RELATION else None
        )
        if after or (before and takes_relation(tokens[before.start()].kind, token.value)):
            continue
        full.insert(len(full) - (token.part is Part.TRAILING), anything(_LONE[token.value]))
    return full


def _condition(tokens: Sequence[Token], context: Context) -> list[Token]:
    """Drop the words that only frame the question, and leave those that say what must hold."""
    letters = shape(tokens)
    # "Who are the patients with", "are there any patients who": that verb says nothing of tense.
    opening = re.match("(?:[AKWI,]*[bw]P|[AKI]+P?b(?=[pWr]))?", letters)
    start = opening.end() if opening else 0
    first_topic = len(re.split("[CM]", letters)[0])
    kept: list[Token] = []
    for at, token in enumerate(tokens[start:], start):
        following = letters[at + 1 :]
        if token.text.lower() in LISTS["showing"] and any(one.is_care for one in kept[-2:]):
            context.notes.append(BOTH)
        if token.text.lower() in LISTS["treated"]:
            context.notes.append("What a treatment is for is not held, so all who have it count.")
        is_after = token.text.lower() in LISTS["afterwards"] and following[:1] == Part.CONCEPT
        if is_after and not tokens[at + 1].is_care:
            kept.append(token._replace(part=Part.HISTORY, value=""))
        elif token.part in (Part.ASK, Part.COUNT):
            # "Among patients with asthma, how many have gout?", "cancer which was ruled out".
            if at > first_topic and token.part is Part.ASK and token.text.lower() != "which":
                raise muddled(tokens)
            kept.append(token._replace(part=Part.THAT))
        elif token.part is Part.IN:
            kept += _preposition(tokens, at, context)
        elif token.part in (Part.IS, Part.WAS) and not following and Part.COUNT in letters:
            continue  # "How many cases of asthma are there?"
        elif token.part is not Part.PATIENT and not is_possessive(tokens, at):
            kept.append(token)
    return kept


def _preposition(tokens: Sequence[Token], at: int, context: Context) -> list[Token]:
    """What "in", "for" or "of" leaves behind. Mostly it only leads to the patients."""
    letters, token = shape(tokens), tokens[at]
    if re.match("[AKWP@]|$", letters[at + 1 :]) or not re.search("[CMgRnvx]", letters[:at]):
        return []
    purpose = re.match("C", letters[at + 1 :]) and token.text.lower() == "for"
    if not (purpose and tokens[at - 1].is_care and not tokens[at + 1].is_care):
        raise muddled(tokens)
    context.notes.append("What it was for is not held, so these are the patients with both.")
    is_past = re.search("[dwie]", letters[:at])
    return [Token(Part.THAT, "who"), Token(Part.HAD, "had") if is_past else Token(Part.HAS, "has")]


def is_possessive(tokens: Sequence[Token], at: int) -> bool:
    return tokens[at].text == "'s" and at > 0 and tokens[at - 1].part is Part.PATIENT
