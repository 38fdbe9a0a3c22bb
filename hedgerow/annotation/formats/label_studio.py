"""Label Studio tasks, as it imports them and as it exports them in JSON."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

from hedgerow.annotation.formats import placed_json
from hedgerow.annotation.formats.placed_json import place_of
from hedgerow.annotation.formats.standoff import FINDING, Linked, fields_of, regions_of
from hedgerow.annotation.labels import MODEL, Document
from hedgerow.annotation.rows import DraftLetter, Row, care_rows, part, recounted
from hedgerow.errors import HedgerowError

TEMPLATE = Path(__file__).with_name("label-studio.xml")
_BY = "Labelled by "


def _chosen(task: Row, place: str) -> Row | None:
    """People's work comes before predictions, and the ground truth before other people's."""
    done = part(task, "annotations", list, place, [])
    done = [one for one in done if not (isinstance(one, dict) and one.get("was_cancelled"))]
    done = [one for one in done if isinstance(one, dict) and one.get("ground_truth")] or done
    if len(done) > 1:
        raise HedgerowError(
            f"{place}: the task has {len(done)} annotations. Mark one as the ground truth,"
            " or export each person's separately and settle them with `hedgerow review`."
        )
    # An export may give each prediction's id alone, without its labels.
    predicted = [p for p in part(task, "predictions", list, place, []) if not isinstance(p, int)]
    offered: list[Row] = done or predicted
    return offered[-1] if offered else None


def _person(annotation: Row) -> str | None:
    who = annotation.get("completed_by")
    if isinstance(who, dict):
        who = who.get("email") or who.get("id")
    return f"user {who}" if isinstance(who, int) else who and str(who)


def _findings(annotation: Row, place: str) -> list[tuple[str, Row]]:
    spans, later = Linked(), []
    for number, result in enumerate(part(annotation, "result", list, place)):
        at = place_of(result, place)
        if part(result, "type", str, at) != "labels":
            later.append((result, at))
            continue
        value, name = part(result, "value", dict, at), str(result.get("id", f"unnamed {number}"))
        kind, *others = map(str, part(value, "labels", list, at, []) or [FINDING])
        span = {key: part(value, key, int, at) for key in ("start", "end")}
        spans.add(name, at, kind, span | {"text": part(value, "text", str, at, "") or None})
        spans.row(name, at)["tags"] += others
        notes = part(part(result, "meta", dict, at, {}), "text", list, at, [])
        noted = next((str(n).removeprefix(_BY) for n in notes if str(n).startswith(_BY)), None)
        spans.row(name, at)["by"] = _person(annotation) or noted
    for result, at in later:
        if result["type"] == "relation":
            spans.link([part(result, key, str, at) for key in ("from_id", "to_id")], at)
        elif (name := str(result.get("id"))) in spans:
            value = part(result, "value", dict, at)
            key = "text" if result["type"] == "textarea" else "choices"
            for said in part(value, key, list, at, []):
                spans.describe(name, at, part(result, "from_name", str, at), str(said))
        elif "start" in part(result, "value", dict, at, {}):
            raise HedgerowError(
                f'{at}: a span has no result of type "labels", so it would be lost. Label spans'
                " with <Labels> on a <Text>."
            )
    return list(spans.findings())


def read(path: Path) -> Iterator[DraftLetter]:
    loaded = placed_json.load(path)
    for number, task in enumerate(loaded if isinstance(loaded, list) else [loaded], 1):
        place = place_of(task, str(path))
        data = part(task, "data", dict, place)
        name = data.get("letter", data.get("id", task.get("id", f"{path.stem}-{number}")))
        extra = {k: v for k, v in data.items() if k not in ("letter", "id", "text", "findings")}
        chosen = _chosen(task, place)
        findings = None if chosen is None else _findings(chosen, place_of(chosen, place))
        yield recounted(
            DraftLetter(place, str(name), part(data, "text", str, place), findings, extra)
        )


def _results(document: Document) -> Iterator[Row]:
    for region in regions_of(document):
        start, end = region.extent
        span = {"start": start, "end": end, "text": document.text[start:end]}
        said = fields_of(region.label) if region.label else {}
        kind = (region.label and region.label.category) or said.get("grade", region.kind)
        common = {"id": region.id, "to_name": "text"}
        meta = {"meta": {"text": [_BY + said["by"]]}} if "by" in said else {}
        value = span | {"labels": [kind]}
        yield common | {"from_name": "grade", "type": "labels", "value": value} | meta
        for key in ("experiencer", "temporality"):
            if key in said:
                value = span | {"choices": [said[key]]}
                yield common | {"from_name": key, "type": "choices", "value": value}
        if "concept" in said:
            value = span | {"text": [said["concept"]]}
            yield common | {"from_name": "concept", "type": "textarea", "value": value}
        for finding in region.findings:
            yield {"type": "relation", "from_id": region.id, "to_id": finding, "direction": "right"}


def _task(document: Document) -> Row:
    extra = {key: value for key, value in document.extra.items() if key != "id"}
    extra |= care_rows(document)
    task: Row = {"data": extra | {"letter": document.id, "text": document.text}}
    if document.labels and all(label.by != MODEL for label in document.labels):
        task["annotations"] = [{"result": list(_results(document))}]
    elif document.labels is not None:
        task["predictions"] = [{"model_version": "hedgerow", "result": list(_results(document))}]
    return task


def write(documents: Iterable[Document], file: IO[bytes]) -> None:
    file.write(b"[")
    for number, document in enumerate(documents):
        file.write((b",\n" if number else b"\n") + json.dumps(_task(document)).encode())
    file.write(b"\n]\n")
