from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from hedgerow.letters.letter import Letter
from hedgerow.lexicon import wording
from hedgerow.lexicon.relations import FAMILY, SUFFERS
from hedgerow.lexicon.terms.core import read_core
from hedgerow.reasoning.core.modals import GRADES, MODALS, Modal, Scale
from hedgerow.records.patient.statements import statements_of

# A plain denial of a `local` concept is narrowed, and a word that needs support has none here.
LABELS = [
    line.names[0].text
    for line in read_core()
    if not (line.names[0].support or line.options & {"local", "vague"})
]
# A denial of "pain" is narrowed once its sentence says more, as one with figures does.
NEARBY = {line.names[0].text for line in read_core() if "nearby" in line.options}
ANYWHERE = [label for label in LABELS if label not in NEARBY]
PERCENT = st.integers(1, 99).map(lambda n: Fraction(n, 100))
MODAL = st.one_of(
    st.sampled_from([MODALS[name] for name in (*GRADES, "perhaps", "perhaps-not", "fifty-fifty")]),
    st.tuples(PERCENT, PERCENT).map(lambda ends: Modal(*sorted(ends))),
    PERCENT.map(lambda low: Modal(low, Fraction(1))),
    PERCENT.map(lambda high: Modal(Fraction(0), high)),
)


def read_back(reader, relation, labels, modal):
    text = wording.sentence(wording.clause(modal, wording.subject(relation, labels), Scale()))
    statements = statements_of(Letter("l", text), reader.read(text), reader.terminology)
    return text, [(s.modal, s.relation, s.labels, s.kind) for s in statements]


@settings(max_examples=400, deadline=None, derandomize=True)
@given(st.sampled_from(ANYWHERE), MODAL, st.sampled_from([SUFFERS, FAMILY]))
def test_a_paraphrase_reads_back_as_its_statement(reader, label, modal, relation):
    text, statements = read_back(reader, relation, [label], modal)
    assert statements == [(modal, relation, (label,), "claim")], text


def test_every_everyday_concept_reads_back(reader):
    for label in LABELS:
        text, statements = read_back(reader, SUFFERS, [label], MODALS["excluded"])
        assert statements == [(MODALS["excluded"], SUFFERS, (label,), "claim")], text


def test_a_disjunction_reads_back(reader):
    _, statements = read_back(reader, SUFFERS, ["gout", "cellulitis"], MODALS["likely"])
    modal, _, labels, _ = statements[-1]
    assert (modal, set(labels)) == (MODALS["likely"], {"gout", "cellulitis"})


def test_a_vaccination_reads_back(reader):
    for grade in ("confirmed", "excluded", "likely"):
        _, statements = read_back(reader, "vaccinatedAgainst", ["hepatitis B"], MODALS[grade])
        assert statements == [(MODALS[grade], "vaccinatedAgainst", ("hepatitis B",), "claim")]
