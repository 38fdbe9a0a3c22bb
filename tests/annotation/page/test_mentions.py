"""The view by concept or cue."""

import json

import pytest

pytestmark = pytest.mark.extra

LETTERS = ("Possible gout. Has asthma.", "No gout today.", "He has gout. Possible pneumonia.")


def grades(review, words):
    return [review.saved(at)[words].grade for at in range(3)]


def test_a_correction_applies_to_all_that_are_ticked_and_has_one_undo(reviewing):
    review, page = reviewing(*LETTERS)
    before = review.letters()
    page.click("text=By concept")
    assert page.texts(".mention .finding") == ["gout"] * 3
    assert page.texts(".mention .before") == ["Possible ", "No ", "He has "]
    page.press("2")
    assert (page.text("#status"), review.letters()) == ("Tick some mentions first.", before)
    page.press("x")
    page.click(".mention:last-child input")
    page.press("2")
    page.picture()
    assert grades(review, "gout") == ["likely", "excluded", "likely"]
    assert [review.saved(at)["gout"].by for at in range(3)] == ["Asha", "model", "Asha"]
    assert page.texts("#passage p") == ["c: gout", LETTERS[2]]
    page.press("Enter")
    assert page.text("#words") == "0 of 3 mentions ticked"
    page.press("u")
    assert review.letters() == before


def test_mentions_under_a_cue_are_deleted_and_lead_to_their_letter(reviewing):
    review, page = reviewing(*LETTERS)
    page.press("v", "v")
    assert page.texts(".mention .finding") == ["gout", "pneumonia"]
    page.picture()
    page.press("x", "d")
    assert list(review.saved()) == ["asthma"]
    page.click(".mention a")
    page.shows("#words", ["pneumonia"])


def test_nothing_is_saved_if_another_tab_changed_one_of_the_letters(reviewing, tab):
    review, page = reviewing(*LETTERS)
    page.press("v", "a")
    tab(f"{review.address}#letter=2").press("4")
    page.press("2")
    assert "Another tab" in page.text("#status")
    assert grades(review, "gout") == ["possible", "unlikely", "confirmed"]


def test_recurring_corrections_are_saved_and_teach_the_next_pass(reviewing, run, jsonl, tmp_path):
    _, page = reviewing("Possible gout. Has wibbles.", "Possible asthma. Has wibbles.")
    page.press("v", "v", "a", "2", "v")
    for _ in range(2):
        page.enter("a", "wibbles")
        page.enter("c", "tremor")
        page.press("n")
    page.click("text=Recurring corrections")
    page.picture()
    for kind in ("lexicon", "terminology"):
        with page.page.expect_download() as download:
            page.click(f"#save-{kind}")
        download.value.save_as(tmp_path / download.value.suggested_filename)
    new = jsonl({"id": "z", "text": "Possible wibbles."}, name="new.jsonl")
    own = "--lexicon", tmp_path / "lexicon.toml", "--terminology", tmp_path / "terminology.csv"
    (finding,) = json.loads(run("annotate", new, "--format", "jsonl", *own).stdout)["findings"]
    assert (finding["grade"], finding["concept"]) == ("likely", "HP:0001337")
