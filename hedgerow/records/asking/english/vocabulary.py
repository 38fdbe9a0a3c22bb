"""The parts that words play in a question. The words are in lexicon/data/questions.toml."""

from enum import StrEnum

from hedgerow.lexicon.question_words import question_words


class Part(StrEnum):
    """Each part is one letter, so that the order of a clause can be stated as a pattern."""

    ASK = "A"
    COUNT = "K"
    WHO = "W"
    THAT = "r"
    PEOPLE = "P"
    PATIENT = "@"
    CONCEPT = "C"
    MEASURE = "M"
    AND = "&"
    OR = "/"
    BUT = ";"
    COMMA = ","
    EITHER = "1"
    HAS = "h"
    HAD = "d"
    IS = "b"
    WAS = "w"
    BEEN = "e"
    DOES = "o"
    DID = "i"
    MIGHT = "m"
    CAN = "k"
    TO_HAVE = "t"
    WITH = "p"
    IN = "I"
    NOT = "n"
    NEVER = "v"
    NO_LONGER = "l"
    WITHOUT = "x"
    EVER = "E"
    NOW = "N"
    GRADE = "g"
    ADVERB = "a"
    KNOWN = "c"
    HISTORY = "H"
    FAMILY = "F"
    FILLER = "_"
    RELATION = "R"
    TRAILING = "S"
    EXCEPT = "X"
    SHARE = "%"
    STATISTIC = "s"
    COMMONEST = "!"
    THINGS = "T"
    BY = "y"
    WHEN = "z"
    DETAIL = "D"
    PERIOD = "~"
    QUALIFIER = "q"


_WORDS = question_words()
LISTS, TABLES = _WORDS.lists, _WORDS.tables

PHRASES: dict[str, tuple[Part, str]] = {
    phrase: (Part[part.upper()], meaning) for phrase, (part, meaning) in _WORDS.phrases.items()
} | {",": (Part.COMMA, ""), ";": (Part.BUT, "")}
"""The part that each phrase plays, and its meaning there: which grade, say, or which relation."""

NUMBERS = {name: number for number, name in enumerate(LISTS["numbers"], 1)}
EXAMPLE = "Try 'who probably has pneumonia?' or 'which patients with AF are not on warfarin?'"
