"""How long the review page takes to answer a key, with 10,000 letters loaded.

Needs Playwright, and Chromium on the PATH. A time runs from the key to the frame after the one
that shows the saved change, so it is wall time: run this on a quiet machine.
"""

import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import cycle, islice
from pathlib import Path

from playwright.sync_api import sync_playwright

from hedgerow.annotation.labels import Document
from hedgerow.annotation.prelabel import prelabel
from hedgerow.annotation.rows import document_row
from hedgerow.nlp.reader import Reader

SOURCE = Path(__file__).resolve().parents[2] / "shared/letters/mtsamples.jsonl"
LETTERS, DISTINCT, PRESSES = 10_000, 200, 300
KEYS = ("3", "e", "u", "Enter", "j", "1", "n", "o", "Enter", "o")
TIMED_KEY = """async (key) => {
  const began = performance.now();
  document.body.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
  while (document.body.ariaBusy === "true") await new Promise((go) => setTimeout(go));
  await new Promise((go) => requestAnimationFrame(() => setTimeout(go)));
  return performance.now() - began;
}"""


def write_corpus(path):
    reader = Reader()
    with SOURCE.open(encoding="utf-8") as lines:
        texts = [json.loads(line)["text"] for line in islice(lines, DISTINCT)]
    rows = [document_row(prelabel(Document("", text), reader)) for text in texts]
    rows = [row for row in rows if row["findings"]]
    with path.open("w", encoding="utf-8") as file:
        for number, row in enumerate(islice(cycle(rows), LETTERS)):
            file.write(json.dumps(row | {"id": str(number)}) + "\n")


def time_keys(address):
    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(address)
        page.wait_for_selector('body[aria-busy="false"]')
        times = [page.evaluate(TIMED_KEY, key) for key in islice(cycle(KEYS), PRESSES)]
        print(page.text_content("#progress"))
    for key in dict.fromkeys(KEYS):
        own = [spent for pressed, spent in zip(cycle(KEYS), times, strict=False) if pressed == key]
        print(f"  {key}: median {statistics.median(own):.0f} ms")
    return sorted(times)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        write_corpus(corpus := Path(scratch, "corpus.jsonl"))
        command = [sys.executable, "-m", "hedgerow", "review", corpus, "--by", "benchmark"]
        began = time.monotonic()
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                address = server.stdout.readline().strip()
                size, wait = corpus.stat().st_size // 10**6, time.monotonic() - began
                print(f"{size} MB loaded in {wait:.0f} s")
                times = time_keys(address)
            finally:
                server.terminate()
    print(
        f"{PRESSES} keys: median {statistics.median(times):.0f} ms,"
        f" 99th percentile {times[PRESSES * 99 // 100 - 1]:.0f} ms, slowest {times[-1]:.0f} ms"
    )


if __name__ == "__main__":
    main() if SOURCE.exists() else print("skipped: needs the third-party letters in ../shared")
