from concurrent.futures import ThreadPoolExecutor

import numpy

from hedgerow.nlp import tokens
from hedgerow.nlp.numbering import WordNumbers
from hedgerow.nlp.reader import Reader


def series_of(known, words):
    return known.words(numpy.array([known.number(word) for word in words], numpy.intp))


def test_a_word_is_looked_at_once_however_it_is_written():
    known, asked = WordNumbers(), []

    def is_long(word):
        asked.append(word)
        return len(word) > 3

    assert series_of(known, ["No", "fever", "FEVER"]).where(is_long) == [1, 2]
    assert series_of(known, ["Fever", "or", "rash"]).where(is_long) == [0, 2]
    assert [word for word in asked if word.strip()] == ["no", "fever", "or", "rash"]


def test_columns_grow_with_the_words_that_threads_add():
    known = WordNumbers()

    def lengths_are_right(thread):
        words = [f"w{thread}x{'y' * (n % 7)}{n}" for n in range(3000)]
        series = series_of(known, words).map(str.upper)
        return series.array(len, int).tolist() == list(map(len, words))

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(lengths_are_right, range(8)))


def test_a_reader_that_forgets_its_words_reads_the_same(monkeypatch):
    reader, text = Reader(), "No left pleural effusion. Start zofenopril. CT chest in 3 months."
    first = reader.read(text)
    monkeypatch.setattr(tokens, "_MOST_STRINGS", 5)
    assert [reader.read(text), reader.read(text)] == [first, first]


def test_a_skipped_section_does_not_change_what_is_read_elsewhere():
    reader, text = Reader(), "She has a melanoma."
    with_keywords = reader.read(text + "\nKeywords: choroidal melanoma, skin melanoma")
    assert with_keywords == reader.read(text)
