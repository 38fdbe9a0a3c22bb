"""Every case of worked.txt and entailments.txt, through `hedgerow reason`."""

import json
import re
from pathlib import Path

import pytest

FILES = [Path(__file__).with_name(name) for name in ("worked.txt", "entailments.txt")]
TEXT = "".join(path.read_text(encoding="utf-8") for path in FILES)
CASES = {
    name: lines
    for name, *lines in (x.strip().splitlines() for x in re.split(r"^== ", TEXT, flags=re.M)[1:])
}


def check(answer, expected):
    if expected in ("conflict", "inconsistent"):
        assert answer["status"] == expected
        return
    assert answer["status"] == "ok"
    items = re.findall(r"[\w.]+", expected)
    if expected in ("yes", "no"):
        assert answer["holds"] is (expected == "yes")
    elif expected[0] in "[<":
        keys = ("low", "high") if expected[0] == "[" else ("belief", "disbelief")
        assert [answer[key] for key in keys] == pytest.approx(list(map(float, items)), abs=1e-4)
    else:
        arrange = list if expected[0] == "(" else sorted
        assert arrange(str(row["x"]) for row in answer["rows"]) == arrange(items)


@pytest.mark.parametrize("name", CASES)
def test_case(name, tmp_path, command):
    path = tmp_path / "case.kb"
    path.write_text("\n".join(line for line in CASES[name] if line[:2] != "? "), encoding="utf-8")
    asked = dict(line[2:].rsplit(" => ", 1) for line in CASES[name] if line[:2] == "? ")
    code, out, _ = command("reason", path, "--json", "--why", *(f"--query={x}" for x in asked))
    if "refused" in asked.values():
        assert (code, out) == (2, "")
        return
    for line, expected in zip(out.splitlines(), asked.values(), strict=True):
        check(json.loads(line), expected)
