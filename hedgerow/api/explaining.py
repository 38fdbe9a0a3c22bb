"""The rules behind each finding, in words."""

from dataclasses import dataclass

from hedgerow.lexicon.cues.lexicon import Lexicon
from hedgerow.nlp.findings import Finding


@dataclass(frozen=True, slots=True)
class ExplainedFinding:
    finding: Finding
    read_as: str
    reasons: tuple[tuple[str, str], ...]
    """Each rule's name and meaning; then, if the reading is uncertain, each sign of that."""


def _read_as(finding: Finding) -> str:
    said = [
        finding.grade,
        finding.temporality != "recent" and finding.temporality,
        finding.experiencer == "other" and f"of {finding.kin or 'another person'}",
        finding.narrowing and f"narrowed ({finding.narrowing})",
        finding.cues and "by " + " + ".join(f'"{cue.text}"' for cue in finding.cues),
        finding.uncertain and "uncertain",
    ]
    return ", ".join(word for word in said if isinstance(word, str))


def explain(finding: Finding, lexicon: Lexicon) -> ExplainedFinding:
    rules = [(name, lexicon.rules[name].means) for name in finding.rules if name in lexicon.rules]
    doubts = lexicon.doubts.means
    signs = [(name, doubts[name]) for name in finding.doubts if finding.uncertain]
    return ExplainedFinding(finding, _read_as(finding), (*rules, *signs))
