"""The review page in a real browser, at 1280 by 720. Set SCREENSHOTS to a folder to see it."""

import os
import shutil
import threading
from contextlib import ExitStack
from pathlib import Path

import pytest

from hedgerow.annotation.corpus import read_corpus
from hedgerow.annotation.labels import Document
from hedgerow.annotation.prelabel import prelabel
from hedgerow.annotation.rows import document_row
from hedgerow.api.notices import Notices
from hedgerow.api.reviewing import open_review

_CORNERS = """([words, nth]) => {
  const letter = document.getElementById("letter");
  const start = letter.textContent.split(words, nth + 1).join(words).length;
  const boxOf = (at) => {
    const walker = document.createTreeWalker(letter, NodeFilter.SHOW_TEXT);
    while (at >= walker.nextNode().length) at -= walker.currentNode.length;
    const range = new Range();
    range.setStart(walker.currentNode, at);
    range.setEnd(walker.currentNode, at + 1);
    return range.getBoundingClientRect();
  };
  const [first, last] = [boxOf(start), boxOf(start + words.length - 1)];
  const middle = (box) => box.top + box.height / 2;
  return [[first.left + 1, middle(first)], [last.right - 1, middle(last)]];
}"""


class Tab:
    """What an annotator does. Each step returns once the page has answered it."""

    def __init__(self, page, name):
        self.page, self._name = page, name

    def settled(self):
        self.page.wait_for_function("() => document.body.ariaBusy === 'false'", polling=5)

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
        self.settled()

    def enter(self, key, words):
        """Open a box, type in it and take what it offers first."""
        self.press(key, *words, "Enter")

    def click(self, selector):
        self.page.click(selector)
        self.settled()

    def text(self, selector):
        return self.page.text_content(selector)

    def texts(self, selector):
        return self.page.locator(selector).all_text_contents()

    def shows(self, selector, texts):
        """For the lists, which load beside the keys."""
        from playwright.sync_api import expect

        expect(self.page.locator(selector)).to_have_text(texts, timeout=20_000)

    @property
    def place(self):
        return self.text("#name").partition(" ✓")[0], self.text("#words")

    def corners(self, words, nth=0):
        return self.page.evaluate(_CORNERS, [words, nth])

    def select(self, words, nth=0):
        first, last = self.corners(words, nth)
        self.page.mouse.move(*first)
        self.page.mouse.down()
        self.page.mouse.move(*last, steps=2)
        self.page.mouse.up()

    def select_by_double_click(self, words):
        self.page.mouse.dblclick(*self.corners(words)[0])

    def choose(self, words, nth=0):
        self.page.mouse.click(*self.corners(words, nth)[0])
        self.settled()

    def picture(self):
        if folder := os.environ.get("SCREENSHOTS"):
            self.page.screenshot(path=Path(folder, f"{self._name}.png"))


class Review:
    """`hedgerow review`, in this process so that every test can share one reader."""

    def __init__(self, paths, output, by, reader):
        self.path, self.warnings, self._open = output or paths[0], [], ExitStack()
        notices = Notices(warn=self.warnings.append)
        server, _ = self._open.enter_context(
            open_review(paths, output, lambda: reader, by=by, mapping=(), port=0, notices=notices)
        )
        threading.Thread(target=server.http.serve_forever, args=[0.01], daemon=True).start()
        self._open.callback(server.http.shutdown)
        self.address = server.address

    def stop(self):
        self._open.close()

    def letters(self):
        return list(read_corpus([self.path]))

    def saved(self, number=0):
        """One letter's labels as they are on disk, by their words."""
        letter = self.letters()[number]
        return {letter.text[label.start : label.end]: label for label in letter.marks}


@pytest.fixture(scope="package")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("needs Chromium on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium)


@pytest.fixture(scope="session")
def corners_script():
    """JavaScript that gives the points at which a drag over some words starts and ends."""
    return _CORNERS


@pytest.fixture
def tab(browser, request):
    context, problems = browser.new_context(viewport={"width": 1280, "height": 720}), []
    context.on("weberror", lambda thrown: problems.append(thrown.error))

    def open_at(address):
        page, own = context.new_page(), address.partition("?")[0]
        page.on("request", lambda asked: asked.url.startswith(own) or problems.append(asked.url))
        page.goto(address)
        opened = Tab(page, request.node.name)
        opened.settled()
        return opened

    yield open_at
    context.close()
    assert not problems


@pytest.fixture
def serve(reader):
    with ExitStack() as running:

        def start(*paths, output=None, by="Asha"):
            review = Review(list(paths), output, by, reader)
            running.callback(review.stop)
            return review

        yield start


@pytest.fixture
def reviewing(serve, tab, jsonl, reader):
    """Review letters, given as texts or as rows. They are named a, b, c and so on."""

    def start(*letters):
        rows = (
            document_row(prelabel(Document(chr(97 + at), one), reader))
            if isinstance(one, str)
            else one
            for at, one in enumerate(letters)
        )
        review = serve(jsonl(*({"id": chr(97 + at)} | row for at, row in enumerate(rows))))
        return review, tab(review.address)

    return start
