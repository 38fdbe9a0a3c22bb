import pytest

pytestmark = pytest.mark.extra

LETTERS = ("No fever. Has gout.", "Has asthma. No cough.", "Possible pneumonia.", "Has eczema.")


def test_letters_are_listed_marked_and_searched(reviewing):
    _, page = reviewing(*LETTERS[:3], {"text": LETTERS[3], "patient": "P-77"})
    page.press("f", "Enter")
    page.shows("#letters .badge", ["✓ finished", "1 to check", "1 to check", "1 to check"])
    page.click("[data-show=unfinished]")
    page.shows("#letters .title", ["b", "c", "d"])
    page.press("/", *"PNEUM")
    page.shows("#letters mark", ["pneum"])
    page.picture()
    page.click("#letters a")
    assert page.place == ("c", "pneumonia")
    page.enter("/", "p-77")
    assert page.place == ("d", "eczema")
    page.enter("/", "wibble")
    assert page.text("#status") == "No letter matches."


def test_a_search_opens_the_letter_at_its_words(reviewing):
    _, page = reviewing(
        "😷 Has gout." + "\nSeen." * 40 + "\nNo chest pain or wibbles." + "\nSeen." * 40
    )
    for words, chosen in (("no chest", "chest pain"), ("wibbles", "Anything missed?")):
        page.enter("/", words.upper())
        assert page.place == ("a", chosen)
        assert 150 < page.corners("wibbles")[0][1] < 600
        lit = page.page.evaluate("() => [...CSS.highlights.get('found')].map(String)")
        assert [one.lower() for one in lit] == [words]


def test_a_long_list_is_paged_and_follows_the_open_letter(serve, tab, jsonl):
    rows = ({"id": f"n{at}", "text": "Seen.", "findings": []} for at in range(1, 121))
    page = tab(serve(jsonl(*rows)).address)
    page.click("#later")
    page.shows("#stretch", ["51–100 of 120"])
    page.page.fill("#number", "111")
    page.press("Enter")
    page.shows("#letters [aria-current=true] .title", ["n111"])


def test_a_letter_has_its_own_address(reviewing, tab):
    review, page = reviewing(*LETTERS)
    page.press("n", "j")
    address = page.page.url
    page.press("n")
    assert tab(address).place == ("b", "cough")
    page.page.go_back()
    page.shows("#words", ["cough"])
    assert "no such letter" in tab(f"{review.address}#letter=9").text("#status")


def test_a_reload_and_a_restart_return_to_the_finding(reviewing, serve, tab):
    review, page = reviewing(*LETTERS)
    page.press("n", "j")
    with page.page.expect_response("**/place"):
        page.page.reload()
    assert page.place == ("b", "cough")
    review.stop()
    assert tab(serve(review.path).address).place == ("b", "cough")


def test_the_page_leads_to_what_is_left_and_says_when_nothing_is(reviewing):
    _, page = reviewing(*LETTERS)
    page.press("n", "n", "n", "n")
    assert page.text("#status") == "This is the last letter. 4 letters still to finish: press g."
    page.press("p", "p", "f", "f", "f")
    assert page.place == ("a", "fever")
    assert page.text("#progress").startswith("3 of 4 letters")
    page.press("f")
    assert page.text("#news") == "Every letter is finished, and saved."
    page.picture()
    page.press("u")
    assert page.page.is_hidden("#notice")


def test_uncertain_findings_come_first(reviewing):
    def letter(**doubt):
        rest = {"experiencer": "patient", "temporality": "recent", "by": "model"}
        fever = {"start": 9, "end": 14, "grade": "possible", **rest}
        gout = {"start": 16, "end": 20, "grade": "confirmed", **rest, **doubt}
        return {"text": "Possible fever. Gout.", "findings": [fever, gout]}

    _, page = reviewing(
        letter(doubt=0.3, uncertain=True), letter(), letter(doubt=0.6, uncertain=True)
    )
    assert page.place == ("a", "Gout")
    assert page.page.get_attribute(".tag.chosen", "data-says") == "? confirmed"
    page.picture()
    places = [page.press(key) or page.place for key in ("o", "Enter", "Enter")]
    assert places == [("c", "Gout"), ("a", "Gout"), ("a", "fever")]
    page.press("u", "k", "j", "v")
    page.page.select_option("#shown-mentions", "uncertain")
    page.shows(".mention .finding", ["Gout"])
