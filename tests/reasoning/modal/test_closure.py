import subprocess
import sys

import pytest

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.modals import LIKELY, UNKNOWN, Scale
from hedgerow.reasoning.engines.modal import Theory
from hedgerow.reasoning.explanations import Explainer
from hedgerow.reasoning.formats.language import parse_knowledge, parse_query

PARENTS = {"B": ["Viral"], "C": ["Viral"], "Viral": ["Disease"]}


def said(text, source=None):
    return s.Statement(parse_query(text).body, source)


def closure(text):
    return Theory(parse_knowledge(text, "a.kb")).reason()


def test_one_theory_serves_many_patients_and_hands_back_their_sources():
    theory, letter = Theory(s.KnowledgeBase(), lambda name: PARENTS.get(name, ())), object()
    question = parse_query("(has some Disease)(p)").body
    first = theory.reason([said("likely (has some (B or C))(p)", letter)])
    found = first.bounds(question, explain=True)
    assert found.modal == LIKELY and letter in found.proof.sources()
    assert theory.reason().bounds(question).modal == UNKNOWN


def test_memberships_agree_with_bounds():
    facts = [
        "likely (has some (B or C))(p)",
        "excluded (has some B)(p)",
        "possible (had some B)(p)",
    ]
    found = Theory(s.KnowledgeBase(), lambda name: PARENTS.get(name, ())).reason(map(said, facts))
    memberships = found.memberships("p")
    assert len(memberships) == 6
    assert all(found.bounds(s.Member(c, "p")).modal == modal for c, modal in memberships.items())


def test_a_conflict_names_only_the_statements_that_clash():
    [conflict] = closure("A SubClassOf B\npossible A(x)\nlikely C(x)\nexcluded B(x)").conflicts
    assert sorted(place.line for place in conflict.sources) == [2, 4] and not conflict.error


def test_past_the_solvers_limit_bounds_are_sound_and_say_so():
    lines = [f"[0.99, 1] A{n}(x)" for n in range(50)]
    answer = closure("\n".join(lines)).ask(parse_query(" and ".join(f"A{n}(x)" for n in range(50))))
    assert (answer.status, float(answer.low)) == ("ok", 0.5) and "loose" in answer.notes[0]


@pytest.mark.parametrize("count", [150, 1500])
def test_many_findings_do_not_weaken_a_broad_concept(count):
    lines = [f"C{n} SubClassOf Disease\nlikely (has some C{n})(p)" for n in range(count)]
    found = closure("\n".join(lines)).bounds(parse_query("(has some Disease)(p)").body)
    assert found.modal == LIKELY and bool(found.gaps) == (count > 1000)


def test_what_is_not_decided_is_not_denied():
    answer = closure("likely (r max 9)(x)").ask(parse_query("likely A(x)"))
    assert (answer.status, answer.holds) == ("undecided", None)


def test_a_long_proof_prints_in_every_form():
    chain = "\n".join(f"A{n} SubClassOf A{n + 1}" for n in range(1200))
    proof = closure(f"{chain}\nlikely A0(x)").ask(parse_query("A1200(x)")).proof
    explainer = Explainer(Scale())
    assert len(list(explainer.english(proof))) == 1200
    assert len(list(explainer.tree(proof))) == len(proof.to_json()) == 2401


HFC = """
?p rdf:type owl:TransitiveProperty
?modal1 ?x ?p ?y
?modal2 ?y ?p ?z
->
?modal ?x far ?z
@test
?x != ?z
@action
?modal = CombineModals ?modal1 ?modal2

$keeps_the_modal
?modal ?x fears ?y
->
?modal ?y frightens ?x

mod:U ?x fears ?y
->
mod:N ?x rdf:type Brave
"""


@pytest.mark.parametrize(
    ("query", "bounds"),
    [("far(a, c)", "[0.6, 1]"), ("frightens(c, a)", "[0, 0.1]"), ("Brave(a)", "(0.1, 1]")],
)
def test_hfc_rules(query, bounds):
    facts = parse_knowledge("Transitive r\nconfirmed r(a, b)\nlikely r(b, c)\nexcluded fears(a, c)")
    found = Theory(parse_knowledge(HFC, "rules.hfc")).reason(facts.statements)
    assert str(found.bounds(parse_query(query).body).modal) == bounds


def test_an_hfc_action_is_never_evaluated():
    with pytest.raises(HedgerowError, match="line 5: the one action"):
        parse_knowledge("?m ?x r ?y\n->\n?n ?x s ?y\n@action\n?n = print(1)", "rules.hfc")


def test_the_engine_imports_nothing_heavy():
    heavy = "{'rdflib', 'numpy', 'z3', 'lark'}"
    code = (
        f"import sys, hedgerow.reasoning.engines.modal; sys.exit(bool({heavy} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
