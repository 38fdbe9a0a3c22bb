"""English questions, read by a grammar into the formal language."""

from hedgerow.records.asking.english.grammar import looks_english, parse_question
from hedgerow.records.asking.english.question import Kind, NameFinder, Question, QuestionError

__all__ = ["Kind", "NameFinder", "Question", "QuestionError", "looks_english", "parse_question"]
