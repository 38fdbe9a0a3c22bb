"""Find the conditions that a text names, and link each to a concept."""
