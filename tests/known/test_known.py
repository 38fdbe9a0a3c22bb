"""Each case runs under the built-in oracle, and under HermiT where that is installed."""

import pytest

from hedgerow.errors import HedgerowError
from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.engines.known.opening import open_oracle
from hedgerow.reasoning.engines.known.queries import answer
from hedgerow.reasoning.formats.language import parse_knowledge, parse_query

CASES = {
    "silence": (
        "Riesling SubClassOf White; Transitive in; Riesling(m); in(m, australia); White(c);"
        " in(c, burgundy); in(burgundy, france)",
        {
            "known White and not (known in value france)": {"m"},
            "White and not (in value france)": set(),
            "known inverse in some known White": {"australia", "burgundy", "france"},
            "known in min 2": {"c"},
            "known in(c, france)": True,
            "not known in(m, france)": True,
            "known White(?w) and known in(?w, ?p) and not known in(?p, france)": {
                ("m", "australia"),
                ("c", "france"),
            },
        },
    ),
    "constraint": (
        "Wine SubClassOf sugar some {dry, sweet}; Wine(a); Wine(b); sugar(a, dry)",
        {
            "Wine SubClassOf sugar some {dry, sweet}": True,
            "known Wine SubClassOf known sugar some {dry, sweet}": False,
            "known Wine SubClassOf sugar some {dry, sweet}": True,
            "known Wine and not (known sugar some {dry, sweet})": {"b"},
            "known (sugar some {dry, sweet})": {"a", "b"},
            "known Wine EquivalentTo {a, b}": True,
        },
    ),
    "by cases": (
        "A SubClassOf C; B SubClassOf C; (A or B)(x); A(y); r(p, u); r(p, v); D(u) or D(v)",
        {
            "known C": {"x", "y"},
            "known A or known B": {"y"},
            "known (A or B)": {"x", "y"},
            "known r some D": {"p"},
            "known r some known D": set(),
            "known r min 2 D": set(),
            "known (D(u) or D(v))": True,
            "known D(u) or known D(v)": False,
            "known C SubClassOf A or B": True,
            "C SubClassOf known C": False,
        },
    ),
    "under a role that is not known": (
        "r(a, b); r(c, d); A(b); (r some A)(e); (r only {b})(f)",
        {
            "r some known A": {"a"},
            "r some not known A": {"c"},
            "r only known A": {"f"},
            "known r only known A": {"a", "b", "d", "e", "f"},
        },
    ),
    "two names for one child": (
        "child(p, a); child(p, b); a SameAs b; child(q, c); child(q, d)",
        {
            "known child min 2": {"q"},
            "known child exactly 1": {"p"},
            "known (child min 2)": set(),
        },
    ),
    "what holds of everything": (
        "Thing SubClassOf A; Thing SubClassOf r value b; Reflexive t; B(b); C(c)",
        {
            "Thing SubClassOf known A": True,
            "Thing SubClassOf known B": False,
            "Thing SubClassOf known r some B": True,
            "Thing SubClassOf known r min 2": False,
            "Thing SubClassOf known t Self": True,
            "known inverse r some C": {"b"},
            "(known A)(nobody)": True,
        },
    ),
    "the universal role": (
        "(r some B)(a)",
        {
            "Thing SubClassOf known owl:topObjectProperty some B": True,
            "known r some B": set(),
            "owl:topObjectProperty some known B": set(),
        },
    ),
    "a finite domain": (
        "Thing SubClassOf {a, b}; A(a); B(b)",
        {"Thing SubClassOf known A or known B": True, "Thing SubClassOf known A": False},
    ),
    "edges that no statement gives": (
        "Transitive t; Symmetric t; t SubPropertyOf u; v InverseOf t; v(a, b); t(b, c); u(c, d);"
        " (t some Thing)(e)",
        {"known u min 3": {"a", "b", "c"}, "known u min 4": {"c"}, "known u exactly 1": {"e"}},
    ),
    "data": (
        "age(a, 70); age(b, 12.5); (age some >= 65)(c)",
        {
            "known (age some >= 65)": {"a", "c"},
            "known age some >= 65": {"a"},
            "not (known age min 1)": {"c"},
        },
    ),
}


def ask(oracle, query):
    found = answer(oracle, parse_query(query, oracle.kb.scale))
    if found.status != "ok":
        return found.status
    if found.rows is None:
        return found.holds
    return {row["x"] if len(row) == 1 else tuple(row.values()) for row in found.rows}


def oracle_for(text, name="builtin", logic="classical"):
    return open_oracle(parse_knowledge(text.replace("; ", "\n"), logic=logic), name, 60)


@pytest.fixture(params=["builtin", pytest.param("hermit", marks=pytest.mark.extra)])
def name(request):
    return request.param


@pytest.mark.parametrize("case", CASES)
def test_answers(case, name):
    text, expected = CASES[case]
    oracle = oracle_for(text, name)
    assert {query: ask(oracle, query) for query in expected} == expected


def test_a_reflexive_role_is_known_of_what_has_no_name():
    """HermiT runs out of time on this one."""
    oracle = oracle_for(CASES["what holds of everything"][0])
    assert ask(oracle, "D SubClassOf known t some D") is True


def test_an_inconsistent_file_knows_nothing_useful(name):
    oracle = oracle_for("A DisjointWith B; A(a); B(a)", name)
    assert ask(oracle, "not known A") == "inconsistent"
    assert oracle.consistent().status == "inconsistent"


def test_input_that_was_not_read_makes_not_known_undecided(name):
    kb = parse_knowledge("A(a)\nB(b)", logic="classical")
    oracle = open_oracle(
        s.KnowledgeBase(kb.statements, "classical", untranslated=("a rule",)), name
    )
    assert ask(oracle, "not known A") == "undecided"
    assert ask(oracle, "known A(a)") is True


def test_known_before_a_modal_asks_whether_the_grade_is_entailed():
    oracle = oracle_for(
        "B SubClassOf H; likely H(a); likely H(b); excluded B(b); likely H(c); possible B(c);"
        " confirmed H(d); excluded H(d); r(p, a); likely r(q, a)",
        logic="probability",
    )
    assert ask(oracle, "likely H and not known excluded B") == {"a", "c"}
    assert ask(oracle, "known likely H(a)") is True
    assert ask(oracle, "not known confirmed H(d)") is True
    assert ask(oracle, "known r some likely H") == {"p"}


def test_known_in_a_fuzzy_logic_asks_for_a_degree():
    oracle = oracle_for("[0.8, 1] Tall(a); [0.3, 1] Tall(b)", logic="zadeh")
    assert ask(oracle, "not known [0.5, 1] Tall") == {"b"}


@pytest.mark.parametrize("query", ["likely known A", "A Domain known B", "known r some ?x"])
def test_misplaced_known_is_refused(query):
    with pytest.raises(HedgerowError):
        ask(oracle_for("A(a)"), query)


def test_running_out_of_time_is_undecided():
    oracle = open_oracle(parse_knowledge("A(a)", logic="classical"), timeout=1e-9)
    assert ask(oracle, "not known B") == "undecided"
