"""Letters in FHIR R4: DocumentReference and DiagnosticReport, alone or in bundles."""

import base64
import datetime
import re
from collections.abc import Iterator
from functools import partial
from typing import Any
from urllib.parse import unquote

from hedgerow.errors import HedgerowError
from hedgerow.letters.documents.page import check_depth
from hedgerow.letters.documents.text import document_text, markup_text
from hedgerow.letters.entries import LetterRow, OnWarning, ReadOptions
from hedgerow.letters.first_release import row_filing
from hedgerow.letters.identity import FHIR_PATIENT, Number, issued, real
from hedgerow.letters.revisions import Reason, Stage, revision
from hedgerow.letters.tally import Counted

Resource = dict[str, Any]

_WITHDRAWN: dict[str, Reason] = {
    "entered-in-error": "entered in error",
    "cancelled": "cancelled",
    "superseded": "superseded",
}
_STAGES = dict.fromkeys(("registered", "partial", "preliminary"), Stage.PRELIMINARY) | (
    dict.fromkeys(("amended", "corrected", "appended"), Stage.CORRECTED)
)
_LETTERS = ("DocumentReference", "DiagnosticReport")
_NAMED = re.compile(r"(?:^|/)((?:DocumentReference|DiagnosticReport)/[^/?]+)(?:/_history/.*)?$")
_PREFERRED = ("text/plain", "text/html", "application/xhtml", "application/vnd", "application/pdf")


def _at(value: object, *path: str) -> Any:
    for key in path:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _objects(value: object) -> list[Resource]:
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []


def _number(identifier: object) -> list[Number]:
    value, system = _at(identifier, "value"), _at(identifier, "system")
    if not isinstance(value, str | int) or not str(value).strip():
        return []
    return [issued("fhir", system if isinstance(system, str) else "", str(value))]


def _record_numbers(patient: Resource) -> list[Number]:
    """Not those of other types: a family may share an insurance number."""
    return [
        number
        for identifier in _objects(patient.get("identifier"))
        for codes in [{str(c.get("code")) for c in _objects(_at(identifier, "type", "coding"))}]
        if not codes or codes & {"MR", "PI", "NH"}
        for number in _number(identifier)
    ]


def _patient(resource: Resource, known: dict[str, Resource], place: str) -> list[Number]:
    reference = _at(resource, "subject", "reference")
    stated = _number(_at(resource, "subject", "identifier"))
    if not isinstance(reference, str):
        return stated
    target = known.get(reference, {})
    others = list(real([*stated, *_record_numbers(target)]))
    if found := re.fullmatch(r"(?:(.*)/)?Patient/([^/]+)(?:/_history/.*)?", reference):
        server = f"@{found[1]}" if found[1] else ""
        return [Number(FHIR_PATIENT + server, found[2]), *others]
    if found := re.fullmatch(r"Patient\?identifier=(?:(.*)\|)?(.+)", unquote(reference)):
        return [issued("fhir", found[1] or "", found[2])]
    if reference.startswith("#"):
        # A contained resource's id means nothing outside the resource that contains it.
        return _record_numbers(target) or stated
    if reference.startswith("urn:") and target.get("resourceType", "Patient") == "Patient":
        return [Number(FHIR_PATIENT, str(target.get("id") or reference.split(":")[-1])), *others]
    raise HedgerowError(f"{place}: its subject is not a Patient. Leave it out.")


def _first_patient(resource: Resource, known: dict[str, Resource], now: list[Number]) -> object:
    """The first release took an identifier's value as it was written."""
    reference = _at(resource, "subject", "reference")
    if not isinstance(reference, str):
        return _at(resource, "subject", "identifier", "value")
    if reference.startswith("#"):
        return next((i.get("value") for i in _objects(_at(known, reference, "identifier"))), None)
    found = re.fullmatch(r"Patient\?identifier=(?:.*\|)?(.+)", reference)
    return found[1] if found else now[0].value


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


def _whole_text(
    resource: Resource,
    attachments: list[Resource],
    known: dict[str, Resource],
    place: str,
    warn: OnWarning,
) -> str:
    try:
        return _text(attachments, known, place, warn)
    except HedgerowError:
        if not isinstance(conclusion := resource.get("conclusion"), str):
            raise
        if attachments:
            warn(f"{place}: its attachment cannot be read, so only its conclusion is.")
        return conclusion


def _dates(resource: Resource, attachments: list[Resource]) -> list[tuple[str, object]]:
    """The time of service first, and that of indexing last."""
    dates = (
        ("effectiveDateTime", resource.get("effectiveDateTime")),
        ("effectivePeriod.start", _at(resource, "effectivePeriod", "start")),
        ("effectivePeriod.end", _at(resource, "effectivePeriod", "end")),
        ("context.period.start", _at(resource, "context", "period", "start")),
        ("context.period.end", _at(resource, "context", "period", "end")),
        ("issued", resource.get("issued")),
        *(("attachment.creation", attachment.get("creation")) for attachment in attachments),
        ("date", resource.get("date")),
    )
    given = [(field, date) for field, date in dates if date]
    # A year, or a year and month, gives way to a day within it.
    partial_date = f"{given[0][1]}-" if given else ""
    return [pair for pair in given if str(pair[1]).startswith(partial_date)] or given


def _revision(resource: Resource, withdrawn: Reason | None) -> str:
    stages = (_STAGES.get(str(resource.get(field))) for field in ("status", "docStatus"))
    stage = next((stage for stage in stages if stage is not None), Stage.FINAL)
    try:
        updated = datetime.datetime.fromisoformat(_at(resource, "meta", "lastUpdated"))
        stamp = (updated.astimezone(datetime.UTC) if updated.tzinfo else updated).isoformat()
    except (TypeError, ValueError, OverflowError):
        stamp = ""
    return revision(Stage.WITHDRAWN if withdrawn else stage, stamp)


def _name(resource: Resource) -> str | None:
    """Ids are unique only within a type of resource."""
    return f"{resource.get('resourceType')}/{resource['id']}" if resource.get("id") else None


def _replaced(
    resource: Resource, known: dict[str, Resource], place: str, warn: OnWarning
) -> Iterator[str]:
    for relation in _objects(resource.get("relatesTo")):
        if relation.get("code") != "replaces":
            continue
        reference = str(_at(relation, "target", "reference"))
        wanted = _number(_at(relation, "target", "identifier"))
        identified = (
            other
            for other in (known.values() if wanted else ())
            if other is not resource and other.get("resourceType") in _LETTERS
            for identifier in (other.get("masterIdentifier"), *_objects(other.get("identifier")))
            if _number(identifier) == wanted
        )
        found = _NAMED.search(reference)
        if name := found[1] if found else _name(known.get(reference) or next(identified, {})):
            yield name
        else:
            warn(f"{place}: the letter that it replaces cannot be told. Remove that one yourself.")


def _entry(
    resource: Resource,
    known: dict[str, Resource],
    place: str,
    options: ReadOptions,
    warn: OnWarning,
) -> LetterRow:
    if contained := _objects(resource.get("contained")):
        known = known | {f"#{item.get('id')}": item for item in contained}
    attachments = _objects(resource.get("presentedForm")) or _objects(
        [item.get("attachment") for item in _objects(resource.get("content"))]
    )
    withdrawn = _withdrawn(resource)
    if withdrawn == "superseded" and options.keep_superseded:
        withdrawn = None
    # A letter with no id is known only by its text.
    unread = withdrawn and (_name(resource) or not attachments)
    text = None if unread else _whole_text(resource, attachments, known, place, warn)
    field, date = next(iter(_dates(resource, attachments)), ("", None))
    numbers = _patient(resource, known, place)
    first = {"first_id": _name(resource), "first_patient": _first_patient(resource, known, numbers)}
    first["attached"] = any(map(_rank, attachments))
    days = [day for _, day in _dates(resource | {"context": None}, attachments)] or [date]
    return LetterRow(
        place,
        text,
        _name(resource),
        tuple((number.issuer, number.value, "FHIR subject") for number in numbers),
        date,
        date_from=f"FHIR {field}",
        withdrawn=withdrawn,
        replaces=() if withdrawn else tuple(_replaced(resource, known, place, warn)),
        revision=_revision(resource, withdrawn),
        formerly=(partial(row_filing, first | {"text": text, "first_date": days[0]}),),
    )


def _withdrawn(resource: Resource) -> Reason | None:
    statuses = (resource.get("status"), resource.get("docStatus"))
    return next((reason for status, reason in _WITHDRAWN.items() if status in statuses), None)


def _bundled(
    bundle: Resource, place: str, options: ReadOptions, warn: OnWarning, depth: int
) -> Iterator[LetterRow | HedgerowError]:
    entries = _objects(bundle.get("entry"))
    members = [(e.get("fullUrl"), e["resource"]) for e in entries if _objects([e.get("resource")])]
    known = {str(url): member for url, member in members}
    known |= {str(_name(member)): member for _, member in members}
    for number, (_, member) in enumerate(members, 1):
        yield from fhir_entries(member, f"{place}, entry {number}", options, warn, known, depth + 1)
    for request in _objects([entry.get("request") for entry in entries]):
        if request.get("method") == "DELETE" and (found := _NAMED.search(str(request.get("url")))):
            yield LetterRow(place, None, found[1], withdrawn="cancelled")


def fhir_entries(
    resource: Resource,
    place: str,
    options: ReadOptions,
    warn: OnWarning,
    known: dict[str, Resource] | None = None,
    depth: int = 0,
) -> Iterator[LetterRow | HedgerowError]:
    """The letters in a resource. `known` holds the rest of its bundle, by reference."""
    check_depth(depth, place)
    kind = resource.get("resourceType")
    wordless = kind == "DiagnosticReport" and not {"presentedForm", "conclusion"} & resource.keys()
    if kind == "Bundle":
        yield from _bundled(resource, place, options, warn, depth)
    elif kind not in _LETTERS:
        warn(Counted("FHIR resources left out as neither a document nor a report: {count}."))
    elif wordless and not _withdrawn(resource):
        warn(Counted("FHIR reports left out for having no presentedForm or conclusion: {count}."))
    else:
        try:
            yield _entry(resource, known or {}, place, options, warn)
        except HedgerowError as error:
            yield error
