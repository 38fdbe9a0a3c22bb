"""Knowledge as files: the language, RDF and OWL, and fuzzyDL."""
