"""Cues: the words that say how sure the writer was, of whom, and when."""
