"""What a name in a question means, by the rules that read letters. It does not need spaCy."""

from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from hedgerow.lexicon.anatomy.placing import placing
from hedgerow.lexicon.anatomy.sites import Side, anatomy
from hedgerow.lexicon.terms.bags import wording
from hedgerow.lexicon.terms.forms import medical_forms
from hedgerow.lexicon.terms.keys import key_of, spaced
from hedgerow.lexicon.terms.terminology import Terminology
from hedgerow.nlp.mentions.text import Draft, Text
from hedgerow.nlp.tokens import tokens_of_name

if TYPE_CHECKING:
    from hedgerow.nlp.mentions.finder import MentionFinder


@lru_cache(maxsize=4)
def _finder(terminology: Terminology) -> "MentionFinder":
    from hedgerow.nlp.mentions.finder import MentionFinder

    return MentionFinder(terminology)


class NamedCondition(NamedTuple):
    concept: str
    side: Side | None = None
    site: str | None = None
    """Only where it is narrower than the concept's own: the lower lobe, for a lung nodule."""


def _says_all(text: Text, draft: Draft, site: str | None) -> bool:
    """Whether the mention, its site and its side account for every word."""
    words, body = placing(), anatomy()
    first, stop = draft.reach or (draft.first, draft.stop)
    used = set(range(first, stop))
    for named in text.sites:
        if site and any(body.within(site, name.site) for name in named.meanings):
            used.update(range(named.first, named.stop))
    idle = wording().fillers | words.placers | words.sided | {","}
    rest = [key for at, key in enumerate(text.keys) if at not in used]
    sided = all(key in idle or (key in words.sides and draft.side) for key in rest)
    last = len(text.keys) - 1
    return sided and not (last not in used and text.keys[last] in words.placers | wording().fillers)


def _may_be_a_name(name: str, terminology: Terminology) -> bool:
    """Most of what a parser tries is no name. Saying so needs none of the finder's tables."""
    keys, words, forms = key_of(name).split(), placing(), medical_forms()
    if (
        len(keys) < 2
        or not terminology.builtin
        or not words.placers.isdisjoint((keys[0], keys[-1]))
    ):
        return False
    composed = bool(anatomy().scan(keys)) or not words.sides.keys().isdisjoint(keys) or "," in keys
    return composed and forms.conjunctions.isdisjoint(keys) and words.telling.isdisjoint(keys)


def resolve_name(name: str, terminology: Terminology) -> list[NamedCondition]:
    """Each thing that the whole name can mean. A word that is not understood leaves none."""
    if found := terminology.lookup(name):
        return [NamedCondition(concept) for concept in found]
    name = name if " " in name else spaced(name)
    if not _may_be_a_name(name, terminology):
        return []
    finder = _finder(terminology)
    text = finder.analyse(tokens_of_name(name))
    drafts = text.drafts()
    if len(drafts) != 1 or drafts[0].denied or drafts[0].label:
        return []
    mention = finder.mention(text, drafts[0])
    concept = terminology.placed(mention.concept, mention.site)
    own = terminology.site_of(concept)
    if not _says_all(text, drafts[0], mention.site or own):
        return []
    known = mention.site is None or (own and anatomy().within(own, mention.site))
    return [NamedCondition(concept, mention.side, None if known else mention.site)]
