"""brat's configuration files, which must declare every type and attribute that a folder uses."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from hedgerow.annotation.formats.brat_lines import AnnLine

_OWN = Path(__file__).with_name("brat-conf")
_SECTIONS = {"T": "entities", "R": "relations", "*": "relations", "E": "events"}


class Configuration:
    """Hedgerow's own declarations, and loose ones for whatever else is written."""

    def __init__(self) -> None:
        self._used: dict[str, dict[str, dict[str, None]]] = defaultdict(lambda: defaultdict(dict))
        self._graded = {"Finding": None}

    def declare(self, lines: Iterable[str]) -> None:
        types = {}
        for line in map(AnnLine.of, lines):
            kind, name = line.key[0], line.words[0].partition(":")[0]
            types[line.key] = name
            if kind in "AM":
                self._used["attributes"][name].update(dict.fromkeys(line.words[2:]))
                if name in ("Grade", "Experiencer", "Temporality"):
                    self._graded[types.get(line.targets[0], "Finding")] = None
            elif kind in _SECTIONS:
                roles = [word.partition(":")[0] for word in line.words[1:]]
                arguments = {
                    "R": [f"{role}:<ANY>" for role in roles],
                    "*": ["Arg1:<ANY>", "Arg2:<ANY>", "<REL-TYPE>:symmetric-transitive"],
                    "E": [f"{role.rstrip('0123456789')}*:<ANY>" for role in roles],
                }.get(kind, [])
                self._used[_SECTIONS[kind]][name].update(dict.fromkeys(arguments))

    def _declarations(self, section: str, own: str) -> Iterator[str]:
        for name, arguments in self._used[section].items():
            is_trigger = section == "entities" and name in self._used["events"]
            if is_trigger or re.search(rf"^{re.escape(name)}\s", own, re.MULTILINE):
                continue
            if section == "attributes":
                values = f", Value:{'|'.join(arguments)}" if arguments else ""
                yield f"{name}\tArg:<ANY>{values}\n"
            else:
                yield f"{name}\t{', '.join(arguments)}".rstrip() + "\n"

    def files(self) -> Iterator[tuple[str, str]]:
        yield "visual.conf", (_OWN / "visual.conf").read_text(encoding="utf-8")
        text = own = (_OWN / "annotation.conf").read_text(encoding="utf-8")
        text = re.sub(r"(?<=:)Finding\b", lambda _: "|".join(self._graded), text)
        for section in ("entities", "relations", "events", "attributes"):
            heading = f"[{section}]\n"
            text = text.replace(heading, heading + "".join(self._declarations(section, own)))
        yield "annotation.conf", text
