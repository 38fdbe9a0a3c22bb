"""The real command, driven in real Chromium."""

import shutil
import subprocess
import sys

import pytest

from hedgerow.annotation.corpus import read_corpus

pytestmark = pytest.mark.extra

MARKUP = "<script>document.title = 'ran'</script><img src=x>"
TEXT = f"😷 {MARKUP}\r\nProbable pneumonia. No fever.\r\nShe has gout, and bad wibbles too."


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("needs Chromium on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium)


@pytest.fixture
def serve():
    servers = []

    def start(*arguments):
        command = [sys.executable, "-m", "hedgerow", "review", *map(str, arguments), "--by", "A"]
        servers.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        return servers[-1], servers[-1].stdout.readline().strip()

    yield start
    for server in servers:
        server.kill()
        server.communicate()


@pytest.fixture
def tab(browser):
    context, problems = browser.new_context(), []
    context.on("weberror", problems.append)

    def open_at(address):
        page = context.new_page()
        own = address.partition("?")[0]
        page.on("request", lambda asked: asked.url.startswith(own) or problems.append(asked.url))
        page.goto(address)
        press(page)
        return page

    yield open_at
    context.close()
    assert not problems


@pytest.fixture
def corpus(jsonl):
    return jsonl({"id": MARKUP, "text": TEXT}, {"id": "b", "text": "Gout. Possible asthma."})


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
    page.wait_for_selector('body[aria-busy="false"]')


def saved(path):
    letters = read_corpus([path])
    return {one.text[label.start : label.end]: label for one in letters for label in one.labels}


def test_a_letter_is_corrected_from_the_keyboard(serve, tab, corpus):
    server, address = serve(corpus)
    page = tab(address)
    assert page.text_content("#letter") == TEXT
    assert page.title() == "Hedgerow review"
    assert page.locator("img").count() == 0
    assert page.get_attribute(".tag.chosen", "data-says") == "likely"
    assert page.locator("#letter .cue").all_text_contents() == ["Probable", "No"]

    press(page, "3", "e", "t", "Enter", "d", "u", "Enter", "c", *"arthritis", "Enter")
    press(page, "a", *"WIBBLES", "Enter", "4")
    labels = saved(corpus)
    first = labels["pneumonia"]
    assert (first.grade, first.experiencer, first.temporality) == (
        "possible",
        "other",
        "historical",
    )
    assert (labels["fever"].by, labels["asthma"].by) == ("A", "model")
    assert (labels["gout"].name, labels["wibbles"].grade) == ("arthritis", "unlikely")

    press(page, "f")
    assert page.text_content("#progress") == "1 of 2 letters, 4 of 6 findings"
    server.kill()
    server.wait()
    press(page, "1")
    assert "Not saved" in page.text_content("#status")
    page = tab(serve(corpus)[1])
    assert (page.text_content("#name"), page.text_content("#words")) == ("b", "Gout")
    press(page, "o")
    assert page.text_content("#words") == "asthma"


def test_a_selection_is_added_and_two_tabs_keep_each_others_work(serve, tab, corpus):
    server, address = serve(corpus)
    one, other = tab(address), tab(address)
    box = one.locator("#letter > span").last.bounding_box()
    middle = box["y"] + box["height"] / 2
    one.mouse.move(box["x"] + box["width"] * 0.33, middle)
    one.mouse.down()
    one.mouse.move(box["x"] + box["width"] * 0.7, middle)
    one.mouse.up()
    one.click("[data-key=a]")
    press(one)
    assert saved(corpus)["bad wibbles"].by == "A"

    press(other, "d")
    assert "Another tab" in other.text_content("#status")
    assert other.locator(".tag").count() == 4
    assert {"pneumonia", "bad wibbles"} <= saved(corpus).keys()
    server.terminate()
    assert server.wait() == 0


def test_disagreements_are_settled_in_turn(serve, tab, samples, tmp_path):
    gold = tmp_path / "gold.jsonl"
    sets = samples / "labelled.jsonl", samples / "second-opinion.jsonl"
    page = tab(serve(*sets, "--output", gold)[1])
    assert "5 disputed" in page.text_content("#progress")
    assert "no finding here" in page.text_content("#votes")
    press(page, *["Shift+Digit2"] * 5)
    settled, second = ({k: v.grade for k, v in saved(path).items()} for path in (gold, sets[1]))
    assert settled == second
    assert "disputed" not in page.text_content("#progress")
