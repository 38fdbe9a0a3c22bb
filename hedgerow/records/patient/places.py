"""Where a statement holds, so far as its concept does not say."""

from typing import NamedTuple

from hedgerow.lexicon.anatomy.sites import Side, anatomy


class BodyPlace(NamedTuple):
    site: str | None = None
    """Only a site that the concept reaches beyond: the lower lobe, for a lung nodule."""
    side: Side | None = None
    about: str | None = None
    """Of a fact such as "poorly controlled": the condition that it speaks of."""

    @property
    def is_one_sided(self) -> bool:
        return self.side in ("left", "right")

    @property
    def words(self) -> str | None:
        """What confines a denial to this place, if anything does."""
        return " ".join(filter(None, [self.side if self.is_one_sided else "", self.site])) or None

    def covers(self, other: "BodyPlace") -> bool:
        """Whether all of the other place is known to lie in this one."""
        if (self.is_one_sided and self.side != other.side) or self.about not in (None, other.about):
            return False
        return not self.site or bool(other.site and anatomy().within(other.site, self.site))

    def is_apart_from(self, other: "BodyPlace") -> bool:
        if self.is_one_sided and other.is_one_sided and self.side != other.side:
            return True
        return bool(self.site and other.site and not anatomy().overlap(self.site, other.site))


WHOLE = BodyPlace()
OTHER_SIDE: dict[Side, Side] = {"left": "right", "right": "left"}
