"""The classes of word that reading knows. `data/words.toml` says what each does."""

WORD_CLASSES = frozenset(
    """
    above adjective adjective_ending adverb_ending affirming aged anaphor and answer any apostrophe
    article be below birth bullet carrier causative clausal clitic close colon comitative comma
    complaining contrast course dash definite degree delivery diagnosis distant do early elided end
    examining existential explanation factor female figure filler gerund glue have hazard hearsay
    hindsight ignored infinitive informant introducing known leading likelihood lineage listing
    locative lookalike male management maternal modifier narrowing neutral no number object of
    offered removable removed removal undergone before_removed not_yet
    opaque open or outcome outranks passing pending personal plural plus possessive preposition
    purpose query question reason recurs retraction risk routine semicolon setting shared short_time
    shortened sign signed singular slash sole sound source subject subordinate system telling
    testing that tick ticked title told unticked verb versus whom wishing years yes
    """.split()  # noqa: SIM905 (a name a line would fill two screens)
)
FORMER_NAMES = {"culprit": "explanation"}
"""Names that users' lexicons may still have."""
