import pytest

from hedgerow.annotation.corpus import read_corpus

pytestmark = pytest.mark.extra

TEXT = "Possible pneumonia. Has gout."


def label_set(by, pneumonia=(), gout=()):
    usual = {"experiencer": "patient", "temporality": "recent", "by": by}
    findings = [
        {"start": 9, "end": 18, "grade": "possible", "concept": "HP:0002090"} | usual,
        {"start": 24, "end": 28, "grade": "confirmed", "concept": "HP:0001997"} | usual,
    ]
    findings = [findings[0] | dict(pneumonia), findings[1] | dict(gout)]
    return {"id": "a", "text": TEXT, "findings": findings}


@pytest.fixture
def settle(serve, tab, jsonl, tmp_path):
    """Settle between Asha's labels and Ben's, which are hers but for the changes given."""

    def start(**bens):
        sets = (
            jsonl(label_set("Asha"), name="asha.jsonl"),
            jsonl(label_set("Ben", **bens), name="ben.jsonl"),
        )
        review = serve(*sets, output=tmp_path / "gold.jsonl", by="Cho")
        return review, tab(review.address)

    return start


def test_disputes_are_marked_and_settled_in_turn(serve, tab, samples, tmp_path):
    sets = samples / "labelled.jsonl", samples / "second-opinion.jsonl"
    review = serve(*sets, output=tmp_path / "gold.jsonl")
    page = tab(review.address)
    assert "5 disputed" in page.text("#progress")
    assert "no finding here" in page.text("#votes")
    page.page.wait_for_selector("#letters .disputed")
    page.picture()
    page.press(*["Shift+Digit2"] * 5)
    settled, second = (
        [(label.extent, label.grade) for letter in read_corpus([path]) for label in letter.labels]
        for path in (review.path, sets[1])
    )
    assert settled == second
    assert "disputed" not in page.text("#progress")
    page.click("[data-show=disputed]")
    page.shows("#stretch", ["No letter matches"])


def test_a_label_that_nobody_reviewed_is_the_models(settle):
    _, page = settle(pneumonia={"grade": "confirmed", "by": "model"})
    asha, ben = page.texts("#votes button")
    assert "Asha: possible" in asha
    assert "The model (not reviewed in Ben’s set): confirmed" in ben


def test_a_disputed_concept_is_shown_by_name(settle):
    _, page = settle(gout={"concept": "HP:0001369"})
    page.picture()
    asha, ben = page.texts("#votes button")
    assert "gout (HP:0001997)" in asha and "arthritis (HP:0001369)" in ben


def test_t_leaves_a_disputed_grade_disputed(settle):
    review, page = settle(pneumonia={"grade": "likely"})
    page.press("t", "Enter")
    assert review.saved()["pneumonia"].votes and "1 disputed" in page.text("#progress")
    page.press("Shift+Digit2")
    label = review.saved()["pneumonia"]
    assert (label.grade, label.temporality, label.votes) == ("likely", "historical", ())


def test_a_file_that_changes_during_settling_shows_its_new_disputes(settle, jsonl):
    review, page = settle(pneumonia={"grade": "likely"})
    jsonl(label_set("Ben", {"grade": "likely"}, {"grade": "excluded"}), name="ben.jsonl")
    page.press("3")
    assert page.text("#news") == "ben.jsonl has changed since settling began."
    page.picture()
    page.click("#merge")
    assert page.text("#news") == "ben.jsonl has changed since settling began: 1 new dispute."
    assert page.place == ("a", "gout") and "Ben: excluded" in page.text("#votes")
    assert (review.saved()["pneumonia"].by, review.saved()["pneumonia"].grade) == (
        "Cho",
        "possible",
    )


def test_a_change_between_sittings_reopens_what_was_settled(settle):
    review, page = settle(pneumonia={"grade": "likely"})
    page.press("Shift+Digit2", "f")
    review.stop()
    review, page = settle(pneumonia={"grade": "excluded"})
    assert review.warnings == [page.text("#news")]
    assert "ben.jsonl has changed" in page.text("#news")
    assert "Cho, earlier: likely" in page.texts("#votes button")[2]
    assert page.text("#progress").startswith("0 of 1 letters")
