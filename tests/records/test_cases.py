"""The cases of the text files beside this one: letters, then questions with their answers."""

import datetime
import re
from pathlib import Path

import pytest

from hedgerow.errors import HedgerowError
from hedgerow.records.asking.answering import ask

TEXT = "".join(path.read_text() for path in sorted(Path(__file__).parent.glob("*.txt")))
CASES = {
    name: [line for line in lines if line and not line.startswith("#")]
    for name, *lines in (case.split("\n") for case in re.split("^== ", TEXT, flags=re.M)[1:])
}


def answer(store, question):
    question, _, day = question.partition(" @ ")
    try:
        return ask(
            store, question, as_of=datetime.date.fromisoformat(day) if day else None, why=True
        ).json()
    except HedgerowError:
        return {"status": "refused"}


def written(reply, expected):
    if reply["status"] != "ok":
        return reply["status"]
    if expected[0] == "=":
        return f"={reply['value']:g}"
    if "rows" in reply:
        names = [row["patient"] for row in reply["rows"]]
        return f"({', '.join(names)})" if expected[0] == "(" else f"{{{', '.join(sorted(names))}}}"
    if "holds" in reply:
        return "yes" if reply["holds"] else "no"
    if "belief" in reply:
        return f"<{reply['belief']:g}, {reply['disbelief']:g}>"
    return f"[{reply['low']:g}, {reply['high']:g}]"


@pytest.mark.parametrize("settle", [True, False], ids=["settled", "interrupted"])
@pytest.mark.parametrize("name", CASES)
def test_case(store_of, name, settle, tmp_path):
    lines = [line.replace("\\n", "\n") for line in CASES[name] if not line.startswith("? ")]
    letters = [line for line in lines if re.match(r"\S+ \d{4}-\S+: ", line)]
    knowledge = tmp_path / "case.kb"
    knowledge.write_text("\n".join(line for line in lines if line not in letters))
    store = store_of(*letters, settle=settle, knowledge=[knowledge] * (lines != letters))
    expected = dict(line[2:].rsplit(" => ", 1) for line in CASES[name] if line.startswith("? "))
    assert expected
    assert {q: written(answer(store, q), right) for q, right in expected.items()} == expected
