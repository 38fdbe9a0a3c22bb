from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hedgerow.reasoning.core import syntax as s
from hedgerow.reasoning.core.modals import LIKELY, MODALS, POSSIBLE, Modal
from hedgerow.reasoning.core.normal import normal_form
from hedgerow.reasoning.core.printer import KEYWORDS
from hedgerow.reasoning.formats.language import LanguageError, parse_knowledge, parse_query

names = st.sampled_from(
    ["A", "r", "HP:0006562", "Crohn's disease", "http://e.org/a#b", "1x", "a\\", *sorted(KEYWORDS)]
)
literals = st.one_of(
    st.fractions(-9, 9, max_denominator=8).map(s.Literal),
    st.builds(
        s.Literal, st.text('a"\\\n #', max_size=3), st.sampled_from([None, "@en", "my:type"])
    ),
    st.just(s.Literal("true", "xsd:boolean")),
)
terms = names | literals
roles = names | names.map(s.Inverse)
asked_roles = roles | roles.map(s.KnownRole)
grades = st.sampled_from(
    [*MODALS.values(), Modal.between("0.2", "1/3", True, True), s.Pair(Fraction(1), Fraction(1, 2))]
)


def connected(parts):
    several = st.lists(parts, min_size=2, max_size=3).map(tuple)
    unary = (st.builds(kind, parts) for kind in (s.Not, s.Known, s.Ever))
    return st.one_of(
        *unary, several.map(s.And), several.map(s.Or), st.builds(s.Graded, grades, parts)
    )


concepts = st.recursive(
    st.one_of(
        names.map(s.Named),
        st.builds(s.Hedged, names, names.map(s.Named)),
        st.builds(s.HasValue, asked_roles, terms),
        st.builds(s.HasSelf, asked_roles),
        st.builds(s.Comparison, st.sampled_from(["<", "<=", "=", ">"]), literals),
        st.lists(terms, min_size=1, max_size=3).map(tuple).map(s.OneOf),
    ),
    lambda parts: st.one_of(
        connected(parts),
        st.builds(s.Some, asked_roles, parts),
        st.builds(s.Only, asked_roles, parts),
        st.builds(s.Cardinality, st.sampled_from(["min", "max"]), st.just(2), asked_roles, parts),
    ),
    max_leaves=4,
)
atoms = st.builds(s.Member, concepts, terms) | st.builds(s.Relation, names, st.tuples(terms, terms))
axioms = st.one_of(
    st.builds(s.SubClassOf, concepts, concepts),
    st.builds(s.HasKey, concepts, st.tuples(roles, roles)),
    st.builds(s.SubPropertyOf, st.tuples(roles, roles), roles),
    st.builds(s.Range, roles, concepts),
    st.builds(s.Characteristic, st.sampled_from(s.CHARACTERISTICS), roles),
    st.builds(s.SameAs, names, terms),
)
formulas = st.recursive(atoms, connected, max_leaves=3)
rules = st.builds(s.Rule, st.tuples(formulas, formulas), st.tuples(formulas))


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(concepts | formulas | axioms | st.builds(s.Graded, grades, axioms) | rules)
def test_what_is_printed_parses_back(body):
    assert parse_query(str(body)).body == body


def test_known_binds_to_the_role_unless_bracketed():
    assert parse_query("known r some C").body == s.Some(s.KnownRole("r"), s.Named("C"))
    assert parse_query("known (r some C)").body == s.Known(s.Some("r", s.Named("C")))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A(x)\nB(y", r"line 2, column 4: expected `\)` or `,`, but it ends here"),
        ("'heart attack(x)", "column 1: this quotation is never closed"),
        ("likley A(x)", "`likley` is not a grade"),
        ("[0.8, 0.2] A(x)", "is empty"),
        ("[0, 1.5] A(x)", "between 0 and 1"),
        ("A(x) and B", "the class `B` is joined to a statement"),
        ("A(?x)", "only rules and queries"),
        ("logic fuzzy", "takes one of"),
        ("logic belief\nlogic zadeh", "differs from"),
        ("modal likely = [0.95, 1]", "keep their order"),
        ("not " * 200 + "A(x)", "limit of 100 levels"),
    ],
)
def test_errors_name_the_place_and_the_fault(text, message):
    with pytest.raises(LanguageError, match=message):
        parse_knowledge(text, "a.kb")


def test_layout_does_not_matter():
    tidy = "likely A(x)\nrule: A(?x), 'B #1'(?x) -> C(?x)\n(A or B)(y)"
    untidy = "\ufeff# note\r\n  likely  A( x ) # why\r\n\r\n"
    untidy += "rule: A(?x),\r\n'B #1'(?x)\r\n-> C(?x)\r(A\r\t or B)(y)"
    assert parse_knowledge(untidy) == parse_knowledge(tidy)


def test_a_file_may_set_intervals_and_stacking():
    kb = parse_knowledge("modal excluded = [0, 0.05]\nmodal likely possible = likely")
    assert kb.scale["possible"] == Modal.between("0.05", 1, low_open=True) != POSSIBLE
    stacked = parse_query("likely possible A(x)", kb.scale).body
    assert normal_form(stacked, kb.scale).grade == LIKELY


@pytest.mark.parametrize(
    ("formula", "plausible", "normal"),
    [
        ("unknown A(x) and B(x)", False, "true B(x)"),
        ("not not A(x)", False, "true A(x)"),
        ("not (likely A(x) and excluded B(x))", False, "[0, 0.7) A(x) or possible B(x)"),
        ("not perhaps A(x)", False, "[0, 0.5) A(x) or (0.6, 1] A(x)"),
        ("excluded not A(x)", False, "confirmed A(x)"),
        ("confirmed likely A(x)", False, "likely A(x)"),
        ("likely (A or B)(x)", False, "likely (A(x) or B(x))"),
        ("excluded (A and B)(x)", True, "excluded A(x) or excluded B(x)"),
        ("likely (A and not B)(x)", True, "likely A(x) and unlikely B(x)"),
        ("excluded (A or B)(x)", True, "excluded A(x) and excluded B(x)"),
        ("likely (A or B)(x)", True, "likely A(x) or likely B(x)"),
    ],
)
def test_normal_form(formula, plausible, normal):
    assert str(normal_form(parse_query(formula).body, plausible=plausible)) == normal


def test_the_nine_base_modals_give_the_papers_33_order_pairs():
    base = [modal for name, modal in MODALS.items() if not name.startswith(("perhaps", "fifty"))]
    assert sum(a <= b for a in base for b in base) == 33
    assert all(m.mirror().mirror() == m for m in base)
    assert LIKELY.dual() == (Modal.between("0.3", 1, low_open=True),)
