import pytest

from hedgerow.annotation.corpus import read_corpus
from hedgerow.colours import COLOURS

pytestmark = pytest.mark.extra

CARE = {
    "text": "Left pleural effusion. She takes warfarin and zorbex. We will arrange a CT chest.",
    "findings": [{"start": 5, "end": 21, "side": "left"}],
    "medicines": [{"start": 33, "end": 41, "name": "warfarin", "state": "taking", "by": "model"}],
    "plans": [{"start": 72, "end": 80, "what": "CT chest", "kind": "test", "days": None}],
}


def test_details_medicines_and_plans_are_corrected_and_survive_brat(reviewing, run, tmp_path):
    review, page = reviewing(CARE)
    assert page.text("[data-key=s] b") == "left"
    page.press("s")
    page.enter("w", "lung")
    page.enter("z", "1.2 cm")
    page.enter("b", "2020-02-30")
    assert page.text("#status") == "Not saved: there is no such date."
    page.choose("warfarin")
    page.press("2")
    page.select("zorbex")
    page.press("m", "4")
    page.choose("CT")
    page.enter("t", "3 months")
    page.press("e", "e", "e", "z")
    page.enter("b", "2025-06")
    page.picture()

    run("annotate", review.path, "--format", "brat", "--output", tmp_path / "brat")
    for path in (review.path, tmp_path / "brat"):
        (letter,) = read_corpus([path])
        effusion, warfarin, zorbex, scan = (label.extra for label in letter.marks)
        assert (effusion["side"], effusion["site"], effusion["size"]) == ("right", "lung", 12)
        assert (warfarin["state"], zorbex["state"], zorbex["name"]) == (
            "stopped",
            "allergy",
            "zorbex",
        )
        assert (scan["kind"], scan["days"], scan["conditional"]) == ("test", 90, True)
        assert (scan["cancelled"], scan["due"]) == (True, {"date": "2025-06"})


def test_t_on_a_hypothetical_finding_asks_for_the_grade(reviewing):
    review, page = reviewing("Return if you develop fever.")
    before = review.letters()
    page.choose("fever")
    page.press("t")
    page.picture()
    assert "Which grade" in page.text("#status")
    assert review.letters() == before


@pytest.mark.parametrize("slip", "61")
def test_a_slip_of_the_grade_loses_neither_time_nor_cue(reviewing, slip):
    review, page = reviewing("No history of asthma.")
    before = review.saved()["asthma"]
    assert before.temporality == "historical" and before.cues
    page.press(slip)
    assert review.saved()["asthma"].grade != "excluded"
    page.press("5")
    after = review.saved()["asthma"]
    assert (after.grade, after.temporality, after.cues) == ("excluded", "historical", before.cues)


def test_a_click_takes_the_concept_it_began_on_while_the_list_refreshes(reviewing):
    review, page = reviewing("Has gout.")
    page.press("c", *"asthma")
    page.shows("#match-0 .quiet", ["HP:0002099"])
    held = []
    page.page.route("**/concepts", lambda route: held.append(route))
    with page.page.expect_request("**/concepts"):
        page.page.fill("#query", "fever")
    page.page.hover("#match-0")
    page.page.mouse.down()
    with page.page.expect_request_finished():
        held[0].continue_()
    page.page.evaluate("() => picker.found")
    page.page.mouse.up()
    page.settled()
    assert review.saved()["gout"].concept == "HP:0002099"


def test_d_again_after_a_refusal_deletes_the_same_finding(reviewing, tab):
    review, page = reviewing("Has fever, gout, asthma and cough.")
    page.press("j", "j")
    tab(f"{review.address}#letter=1").press("d")
    page.press("d")
    assert "Another tab" in page.text("#status")
    page.press("d")
    assert list(review.saved()) == ["gout", "cough"]


def test_d_again_deletes_nothing_if_the_other_tab_deleted_that_finding(reviewing, tab):
    review, page = reviewing("Has fever and gout.")
    tab(review.address).press("d")
    page.press("d")
    page.press("d")
    assert list(review.saved()) == ["gout"]


def test_a_double_click_deletes_or_accepts_one_finding(reviewing):
    review, page = reviewing("Has fever, gout and asthma.")
    for button in ("[data-key=d]", "#accept"):
        page.page.dblclick(button, delay=40)
        page.settled()
    assert {k: v.by for k, v in review.saved().items()} == {"gout": "Asha", "asthma": "model"}


def test_finishing_anothers_letter_keeps_both_names(reviewing, serve, tab):
    review, page = reviewing("Has gout.")
    page.press("f")
    review.stop()
    tab(serve(review.path, by="Ben").address).press("f", "f")
    assert review.letters()[0].extra["reviewed_by"] == "Asha and Ben"
    assert review.saved()["gout"].by == "Asha"


def test_the_search_box_closes_takes_ids_and_says_when_the_server_has_gone(reviewing):
    review, page = reviewing("Has gout.")
    for close in (lambda: page.click("#search .close"), lambda: page.page.mouse.click(20, 700)):
        page.press("c")
        assert page.page.is_visible("#search")
        close()
        assert page.page.is_hidden("#search")
    page.enter("c", "hp:0002090")
    assert review.saved()["gout"].concept == "HP:0002090"
    page.press("c", *"pneum")
    page.page.wait_for_selector("#match-3")
    page.picture()
    page.page.evaluate("() => picker.found")
    review.stop()
    page.press("o")
    page.shows("#trouble", ["Cannot search: the server has stopped. Run hedgerow review again."])


def test_buttons_stay_put_and_all_fit_the_window(reviewing):
    _, page = reviewing(CARE, "Return if you develop chronic obstructive pulmonary disease.")
    boxes = "buttons => buttons.map(b => b.getBoundingClientRect().toJSON())"
    layouts = []
    for key in "jjjntf":
        page.press(key)
        layouts.append(page.page.eval_on_selector_all("aside button, .toolbar button", boxes))
    assert all(layout == layouts[0] for layout in layouts)
    assert max(box["bottom"] for box in layouts[0]) < 680


def test_a_grade_has_the_colour_that_the_summary_page_gives_it(reviewing, run, jsonl, tmp_path):
    text = "Has gout. Probable asthma. Possible eczema. Stroke is unlikely. No fever."
    _, page = reviewing(text)
    store, summary = ("--db", tmp_path / "s.db"), tmp_path / "summary.html"
    row = {"id": "a", "patient": "p", "date": "2025-01-01", "text": text}
    run("add", jsonl(row, name="letters.jsonl"), *store)
    run("summary", "p", *store, "--html", "--output", summary)
    other = page.page.context.new_page()
    other.goto(summary.as_uri())
    tint = "node => getComputedStyle(node).backgroundColor"
    grades = list(COLOURS)[:5]
    here = [page.page.eval_on_selector(f".finding[data-grade={one}]", tint) for one in grades]
    assert here == [other.eval_on_selector(f"mark.{one}", tint) for one in grades]
    assert len(set(here)) == 5
