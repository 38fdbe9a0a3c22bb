"""Answers that cannot be trusted where the user's knowledge was only partly reasoned with."""

from dataclasses import replace

from hedgerow.reasoning.core import syntax as s
from hedgerow.records.asking.inquiry import LEFT_OPEN, Inquiry
from hedgerow.records.asking.reply import Reply


def _is_of_record(node: s.Node) -> bool:
    """Whether its negation holds wherever it was not derived."""
    if isinstance(node, s.Some):
        return isinstance(node.role, s.KnownRole) or node.role == LEFT_OPEN
    return isinstance(node, s.Known | s.Ever)


def rests_on_silence(query: s.Node) -> bool:
    """A missed inference only shortens a plain list. It makes any of these wrong."""
    if isinstance(query, Inquiry):
        return query.is_figure or any(map(rests_on_silence, (query.subject, query.among)))
    return any(
        isinstance(node, s.SubClassOf)
        or (isinstance(node, s.Not) and any(map(_is_of_record, s.walk(node))))
        for node in s.walk(query)
    )


def guarded(reply: Reply, query: s.Node | None, caveat: str | None) -> Reply:
    if caveat is None:
        return reply
    unsafe = reply.holds is False or (query is not None and rests_on_silence(query))
    return replace(
        reply, status="undecided" if unsafe else reply.status, notes=[*reply.notes, caveat]
    )
