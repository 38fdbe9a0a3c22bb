"""The classes of word that reading knows. `data/words.toml` says what each does."""

WORD_CLASSES = frozenset(
    """
    above adjective affirming aged anaphor and answer apostrophe article be below birth bullet
    carrier clitic close colon comitative comma complaining contrast course dash definite delivery
    diagnosis do early elided end examining existential explanation female figure gerund glue have
    hearsay hindsight ignored informant introducing known leading lineage locative male maternal
    modifier narrowing neutral no number object of opaque open or outranks passing pending personal
    plural plus possessive preposition purpose query question reason recurs retraction routine
    semicolon setting shared short_time shortened sign signed singular slash source subject
    subordinate system testing that tick ticked title unticked verb versus years yes
    """.split()  # noqa: SIM905 (a name a line would fill two screens)
)
FORMER_NAMES = {"culprit": "explanation"}
"""Names that users' lexicons may still have."""
