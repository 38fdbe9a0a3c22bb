"""Another corpus's labels, and what they mean here."""

from collections.abc import Iterable, Mapping

from hedgerow.annotation.labels import EXPERIENCERS, TEMPORALITIES
from hedgerow.errors import HedgerowError
from hedgerow.nlp.bands import BANDS
from hedgerow.reasoning.core.modals import GRADES

IGNORE = "ignore"
FIELD_OF = {
    **dict.fromkeys(BANDS, "coarse"),
    **dict.fromkeys(GRADES, "grade"),
    **dict.fromkeys(EXPERIENCERS, "experiencer"),
    **dict.fromkeys(TEMPORALITIES, "temporality"),
}
TagMap = Mapping[str, str]
"""From a tag in lower case to a grade, a coarse label, a time, an experiencer or `ignore`."""


class GivenMap(dict[str, str]):
    """A user's `--map`, which notes the tags that the corpus turns out to have."""

    def __init__(self) -> None:
        super().__init__()
        self.matched: set[str] = set()


def parse_map(pairs: Iterable[str]) -> GivenMap:
    mapping = GivenMap()
    for pair in pairs:
        tag, _, meaning = (part.strip().lower() for part in pair.rpartition("="))
        if not tag or meaning not in (*FIELD_OF, IGNORE):
            raise HedgerowError(
                f"--map {pair}: write LABEL=MEANING, where the meaning is one of"
                f" {', '.join(FIELD_OF)} or {IGNORE}."
            )
        mapping[tag] = meaning
    return mapping


def meaning_of(tag: str, mapping: TagMap) -> str | None:
    """A tag is `Value` or `Attribute:Value`. Words for grades need no mapping."""
    whole = tag.lower()
    value = whole.rpartition(":")[2]
    if key := next((key for key in (whole, value) if key in mapping), None):
        if isinstance(mapping, GivenMap):
            mapping.matched.add(key)
        return mapping[key]
    # "Other" and "Patient" are common names of entity types that say nothing of who is ill.
    if value in FIELD_OF and FIELD_OF[value] != "experiencer":
        return value
    return None
