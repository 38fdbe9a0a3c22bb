"""The language of knowledge files and queries: text to syntax tree, and back."""

from hedgerow.reasoning.core.printer import show, show_name
from hedgerow.reasoning.formats.language.files import parse_knowledge, read_knowledge
from hedgerow.reasoning.formats.language.parser import LanguageError, parse_query, parse_statement

__all__ = [
    "LanguageError",
    "parse_knowledge",
    "parse_query",
    "parse_statement",
    "read_knowledge",
    "show",
    "show_name",
]
