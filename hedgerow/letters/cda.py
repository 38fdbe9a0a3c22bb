"""A CDA document's header: whose it is, of when, and what it replaces."""

from lxml.etree import _Element as Element

from hedgerow.errors import HedgerowError
from hedgerow.letters.documents.narrative import cda_text, parse_cda
from hedgerow.letters.documents.page import attribute
from hedgerow.letters.entries import LetterRow, OnWarning
from hedgerow.letters.hl7v2 import timestamp
from hedgerow.letters.identity import RECORD, Number, issued
from hedgerow.letters.revisions import Stage, revision

_SOCIAL_SECURITY = "2.16.840.1.113883.4.1"
# Not serviceEvent: in a summary of a whole record, that starts at the patient's birth.
_TIMES = (
    "componentOf/encompassingEncounter/effectiveTime",
    "componentOf/encompassingEncounter/effectiveTime/high",
    "componentOf/encompassingEncounter/effectiveTime/low",
    "effectiveTime",
)


def _all(root: Element, path: str) -> list[Element]:
    return root.findall("/".join(f"{{*}}{step}" for step in path.split("/")))


def _name(root: Element, path: str) -> str | None:
    """Such as `CDA/2.16.840.1.113883.19.5/d1`."""
    parts = [attribute(found, part) for found in _all(root, path) for part in ("root", "extension")]
    return "/".join(["CDA", *filter(None, parts[:2])]) if any(parts) else None


def _numbers(root: Element, name: str) -> list[Number]:
    if len(_all(root, "recordTarget")) > 1:
        raise HedgerowError(f"{name}: it is about several patients. Export one for each.")
    ids = [i for i in _all(root, "recordTarget/patientRole/id") if not i.get("nullFlavor")]
    numbers = [
        issued("cda", issuer, value) if value else Number(RECORD, issuer)
        for issuer, value in ((i.get("root", ""), i.get("extension", "")) for i in ids)
        # A root with no extension names a patient only if it is a UUID; else it is the hospital.
        if (value or "-" in issuer) and issuer != _SOCIAL_SECURITY
    ]
    return sorted(numbers, key=lambda number: ":" not in number.issuer)


def cda_entry(text: str, name: str, warn: OnWarning) -> LetterRow:
    root = parse_cda(text, name)
    times = ((path, found.get("value")) for path in _TIMES for found in _all(root, path))
    path, when = next(((path, when) for path, when in times if when), ("", ""))
    version = "".join(found.get("value", "") for found in _all(root, "versionNumber"))
    replaced = (
        _name(related, "parentDocument/id")
        for related in _all(root, "relatedDocument")
        if related.get("typeCode") == "RPLC"
    )
    return LetterRow(
        name,
        cda_text(root, name, warn),
        _name(root, "id"),
        tuple((number.issuer, number.value, "CDA recordTarget") for number in _numbers(root, name)),
        timestamp(when or ""),
        date_from=f"CDA {path}",
        replaces=tuple(filter(None, replaced)),
        revision=revision(Stage.FINAL, version and version.zfill(9)),
    )
