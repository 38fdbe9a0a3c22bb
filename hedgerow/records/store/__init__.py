"""The patient store: letters, what was read in them, and what follows."""
