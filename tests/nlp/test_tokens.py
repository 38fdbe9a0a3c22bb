import sys

from hypothesis import given, settings
from hypothesis import strategies as st

from hedgerow.lexicon.words import split_words
from hedgerow.nlp.tokens import Tokenizer

tokenize = Tokenizer()


def test_words_keep_their_offsets():
    tokens = tokenize("\ufeffNo  Ménière’s,\r\nT 38.2C; painNo 😀 HbA1c")
    assert " ".join(tokens.words) == "no meniere ' s , t 38.2 c ; pain no 😀 hba1c"
    assert tokens.written(1, 4) == "Ménière’s"
    assert tokens.gap_before(5) == "\r\n"


@settings(deadline=None, derandomize=True)
@given(st.text("abcAB1.-/?'() \n"))
def test_letters_and_terms_are_split_alike(text):
    assert tuple(tokenize(text).words) == split_words(text)


def test_every_kind_of_white_space_parts_words():
    for blank in filter(str.isspace, map(chr, range(sys.maxunicode + 1))):
        assert tokenize(f"no{blank}{blank}fever").words == ["no", "fever"], repr(blank)
