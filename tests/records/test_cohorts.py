"""What questions about a cohort tell, with and without a user's knowledge."""

from hedgerow.records.asking.answering import ask


def test_silence_is_told_from_doubt(store_of):
    store = store_of(
        "p1 2024-01-10: Gout.",
        "p2 2024-01-10: Cancer cannot be excluded.",
        "p3 2024-01-10: Bowel cancer is excluded.",
        "p4 2024-01-10: No recurrence of cancer.",
    )
    rows = ask(store, "not known excluded Cancer").rows
    assert [row["grades"]["cancer"] for row in rows] == [
        "not mentioned",
        "possible",
        "a kind excluded",
        "denied in part",
    ]


def test_a_rule_reaches_patients_with_its_reason(store_of, corpora):
    store = store_of(
        "p1 2024-01-10: He has pain over the liver. He was never vaccinated against hepatitis B.",
        "p2 2024-01-10: He has pain over the liver. He was vaccinated against hepatitis B.",
        "p3 2024-01-10: He has pain in the knee. He was never vaccinated against hepatitis B.",
    )
    assert ask(store, "possible 'infectious disease'").rows == []
    store.use_also(None, [corpora / "vaccination.kb"])
    (row,) = ask(store, "possible 'infectious disease'", why=True).rows
    assert row["patient"] == "p1"
    assert row["why"][0].startswith("By the guideline in vaccination.kb, line 2, infectious")
    assert "never vaccinated" in row["why"][0] and "pain over the liver" in row["why"][0]


def test_a_users_axioms_and_classes(store_of, tmp_path):
    knowledge = tmp_path / "own.kb"
    knowledge.write_text(
        "Gout SubClassOf CrystalDisease\n"
        "suffersFrom some Diabetes SubClassOf FootRisk\n"
        "rule: temperature(?x, ?t), ?t >= 38 -> likely (suffersFrom some Fever)(?x)\n"
        "temperature.High = right_shoulder(39, 41)\n"
    )
    store = store_of(
        "p1 2024-01-10: Probable gout. Temperature 38.5.",
        "p2 2024-01-10: Type 2 diabetes. Temperature 40.",
        knowledge=[knowledge],
    )

    def who(question):
        return [row["patient"] for row in ask(store, question, why=True).rows]

    assert who("likely CrystalDisease") == ["p1"]
    assert who("confirmed FootRisk") == ["p2"]
    assert who("likely Fever") == ["p1", "p2"]
    assert who("temperature some High") == ["p2"]


def test_an_hfc_rule_names_concepts_too(store_of, tmp_path):
    rule = tmp_path / "rule.rdl"
    rule.write_text(
        "$unvaccinated\nmod:E ?x vaccinatedAgainst HepatitisB\n->\n"
        "mod:N ?z rdf:type HepatitisB\nmod:N ?x suffersFrom ?z\n"
    )
    store = store_of("p1 2024-01-10: Never vaccinated against hepatitis B.", knowledge=[rule])
    assert [row["patient"] for row in ask(store, "possible Hepatitis").rows] == ["p1"]


def test_not_known_is_undecided_where_an_inference_may_be_missed(store_of, tmp_path):
    (tmp_path / "own.kb").write_text("Gout SubClassOf causedBy some Crystal\n")
    store = store_of("p1 2024-01-10: Gout.", knowledge=[tmp_path / "own.kb"])
    assert ask(store, "confirmed Gout").status == "ok"
    assert ask(store, "not known excluded Asthma").status == "undecided"
    assert ask(store, "not (likely Gout or ever Asthma)").status == "undecided"
    assert ask(store, "who is not known to have asthma?").status == "undecided"
