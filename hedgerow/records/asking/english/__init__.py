"""English questions, read by a grammar into the formal language."""

from hedgerow.records.asking.english.grammar import looks_english, parse_question
from hedgerow.records.asking.english.question import Kind, Names, Question, QuestionError

__all__ = ["Kind", "Names", "Question", "QuestionError", "looks_english", "parse_question"]
