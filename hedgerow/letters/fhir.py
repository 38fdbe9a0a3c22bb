"""Letters in FHIR R4: DocumentReference and DiagnosticReport, alone or in bundles."""

import base64
import re
from collections.abc import Iterator
from typing import Any

from hedgerow.errors import HedgerowError
from hedgerow.letters.documents.page import check_depth
from hedgerow.letters.documents.text import document_text, markup_text
from hedgerow.letters.entries import Entry, OnWarning

Resource = dict[str, Any]

_WITHDRAWN = ("entered-in-error", "superseded", "cancelled")
_PREFERRED = ("text/plain", "text/html", "application/xhtml", "application/vnd", "application/pdf")


def _at(value: object, *path: str) -> Any:
    for key in path:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _objects(value: object) -> list[Resource]:
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []


def _patient(resource: Resource, known: dict[str, Resource], place: str) -> object:
    reference = _at(resource, "subject", "reference")
    if not isinstance(reference, str):
        return _at(resource, "subject", "identifier", "value")
    if found := re.search(r"(?:^|/)Patient/([^/]+)(?:/_history/.*)?$", reference):
        return found[1]
    if found := re.fullmatch(r"Patient\?identifier=(?:.*\|)?(.+)", reference):
        return found[1]
    target = known.get(reference, {})
    if reference.startswith("#"):
        # A contained resource's id means nothing outside the resource that contains it.
        return next((_at(item, "value") for item in _objects(target.get("identifier"))), None)
    if reference.startswith("urn:") and target.get("resourceType", "Patient") == "Patient":
        return target.get("id") or reference.rpartition(":")[2]
    raise HedgerowError(f"{place}: its subject is not a Patient. Leave it out.")


def _attached(attachment: Resource, known: dict[str, Resource], place: str, warn: OnWarning) -> str:
    encoded = attachment.get("data") or _at(known.get(str(attachment.get("url"))), "data")
    if not isinstance(encoded, str):
        raise HedgerowError(
            f"{place}: its attachment has no data, and links are never fetched. "
            "Export it with the data inline."
        )
    kind = str(attachment.get("contentType", "")).lower()
    try:
        data = base64.b64decode("".join(encoded.split()), validate=True)
        if kind.startswith("text/") and (
            charset := re.search(r'charset="?((?!utf-?8)[\w-]+)', kind)
        ):
            return markup_text(data.decode(charset[1]), place, html="html" in kind)
    except (ValueError, LookupError):
        raise HedgerowError(
            f"{place}: its attachment is not base64 in the stated charset. Export it again."
        ) from None
    return document_text(data, place, ".html" if "html" in kind else "", warn)


def _rank(attachment: Resource) -> int:
    kind = str(attachment.get("contentType")).lower()
    return next(
        (n for n, start in enumerate(_PREFERRED) if kind.startswith(start)), len(_PREFERRED)
    )


def _text(
    attachments: list[Resource], known: dict[str, Resource], place: str, warn: OnWarning
) -> str:
    """Attachments of different types are one letter in several forms; of one type, its parts."""
    failure = HedgerowError(f"{place}: it has no attachment or conclusion. Leave it out.")
    for rank in sorted(set(map(_rank, attachments))):
        try:
            parts = [_attached(a, known, place, warn) for a in attachments if _rank(a) == rank]
            return "\n\n".join(dict.fromkeys(parts))
        except HedgerowError as error:
            failure = error
    raise failure


def _entry(resource: Resource, known: dict[str, Resource], place: str, warn: OnWarning) -> Entry:
    if contained := _objects(resource.get("contained")):
        known = known | {f"#{item.get('id')}": item for item in contained}
    attachments = _objects(resource.get("presentedForm")) or _objects(
        [item.get("attachment") for item in _objects(resource.get("content"))]
    )
    try:
        text = _text(attachments, known, place, warn)
    except HedgerowError:
        if not isinstance(text := resource.get("conclusion"), str):  # type: ignore[assignment]
            raise
        if attachments:
            warn(f"{place}: its attachment cannot be read, so only its conclusion is.")
    dates = (
        resource.get("effectiveDateTime"),
        _at(resource, "effectivePeriod", "start"),
        resource.get("issued"),
        *(attachment.get("creation") for attachment in attachments),
        resource.get("date"),
        _at(resource, "context", "period", "start"),
    )
    # Ids are unique only within a type of resource.
    name = f"{resource['resourceType']}/{resource['id']}" if resource.get("id") else None
    return Entry(
        place, text, name, _patient(resource, known, place), next(filter(None, dates), None)
    )


def fhir_entries(
    resource: Resource,
    place: str,
    warn: OnWarning,
    known: dict[str, Resource] | None = None,
    depth: int = 0,
) -> Iterator[Entry | HedgerowError]:
    """The letters in a resource. `known` holds the rest of its bundle, by reference."""
    check_depth(depth, place)
    kind = resource.get("resourceType")
    if kind == "Bundle":
        entries = _objects(resource.get("entry"))
        members = [
            (e.get("fullUrl"), e["resource"]) for e in entries if _objects([e.get("resource")])
        ]
        known = {str(url): member for url, member in members}
        known |= {f"{m.get('resourceType')}/{m.get('id')}": m for _, m in members}
        for number, (_, member) in enumerate(members, 1):
            yield from fhir_entries(member, f"{place}, entry {number}", warn, known, depth + 1)
    elif kind not in ("DocumentReference", "DiagnosticReport"):
        warn("FHIR resources other than DocumentReference and DiagnosticReport are left out.")
    elif resource.get("status") in _WITHDRAWN or resource.get("docStatus") in _WITHDRAWN:
        warn("FHIR letters that are superseded, cancelled or entered in error are left out.")
    elif kind == "DiagnosticReport" and not {"presentedForm", "conclusion"} & resource.keys():
        warn("FHIR reports with neither presentedForm nor conclusion are left out.")
    else:
        try:
            yield _entry(resource, known or {}, place, warn)
        except HedgerowError as error:
            yield error
