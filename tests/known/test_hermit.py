import pytest

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.engines.known import hermit
from hedgerow.reasoning.engines.known.opening import open_oracle
from hedgerow.reasoning.engines.known.queries import answer
from hedgerow.reasoning.formats.language import parse_knowledge, parse_query

EVERY_CONSTRUCT = """
r o s SubPropertyOf t
u InverseOf r
v EquivalentProperty w
v DisjointProperty r
r Domain A
r Range B
Functional age
age Range xsd:decimal
Asymmetric v
Irreflexive v
Adult EquivalentTo age some xsd:integer[>= 18]
Adult DisjointWith Child
A HasKey age
A SubClassOf r max 3 B
r(a, b)
s(b, c)
age(a, 40)
name(a, "Ann \\"Nan\\" Lee"@en)
not r(b, a)
a DifferentFrom b
'a class) Import(<file:///nowhere>'(c)
"""


def hermit_for(text):
    return open_oracle(parse_knowledge(text, logic="classical"), "hermit", 60)


def test_a_missing_extra_is_explained(monkeypatch):
    monkeypatch.setattr(hermit, "find_spec", lambda name: None)
    with pytest.raises(HedgerowError, match=r"hedgerow\[owl\]"):
        hermit_for("A(a)")


@pytest.mark.extra
def test_missing_java_is_explained(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("JAVA_HOME", raising=False)
    with pytest.raises(HedgerowError, match="needs Java"):
        hermit_for("A(a)")


@pytest.mark.extra
def test_every_construct_reaches_hermit():
    oracle = hermit_for(EVERY_CONSTRUCT)
    expected = {
        "t(a, c) and u(b, a) and (A and not Child)(a)": True,
        "'a class) Import(<file:///nowhere>'(c)": True,
        "Irreflexive w": True,
        "Transitive r": False,
        "Adult DisjointWith Child": True,
        "b DifferentFrom c": False,
    }
    assert {query: answer(oracle, parse_query(query)).holds for query in expected} == expected


@pytest.mark.extra
def test_questions_are_batched_and_never_repeated():
    oracle = hermit_for("\n".join(f"A(a{n})\nr(a{n}, b{n % 2})" for n in range(200)))
    for _ in range(2):
        found = answer(oracle, parse_query("known A and not (known r value b0) and not known B"))
        assert (len(found.rows), oracle.runs) == (100, 1)
    found = answer(oracle, parse_query("known inverse r min 100"))
    assert [row["x"] for row in found.rows] == ["b0", "b1"]


@pytest.mark.extra
def test_what_owl_forbids_is_undecided():
    found = answer(hermit_for("Transitive r\nFunctional r\nr(a, b)"), parse_query("known A"))
    assert found.status == "undecided"
    assert "OWL 2 DL" in found.notes[0]


@pytest.mark.extra
def test_a_grade_is_refused_with_its_line():
    with pytest.raises(HedgerowError, match=r"line 2.*not OWL 2"):
        answer(hermit_for("A(a)\nlikely B(a)"), parse_query("known A"))
