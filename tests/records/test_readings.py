from dataclasses import replace

from hedgerow.nlp.findings import Plan, Reading, Span, When
from hedgerow.records.store.readings import decode_reading, encode_reading


def test_every_part_of_a_reading_is_stored(reader):
    text = "Probably hepatitis B or C. Pulse 80. Never vaccinated against measles."
    reading = reader.read(text)
    assert reading.findings and reading.relations and reading.measurements
    word = Span(0, 8, "Probably")
    drug = replace(reading.findings[0], kind="medicine", onset=When(word, 2020), rules=("a", "b"))
    plan = Plan("CT chest", "test", "ct", word, word, days=90)
    reading = replace(reading, care=(drug,), plans=(plan,))
    assert decode_reading(encode_reading(reading), text) == reading


def test_an_empty_reading_is_stored():
    assert decode_reading(encode_reading(Reading(())), "") == Reading(())
