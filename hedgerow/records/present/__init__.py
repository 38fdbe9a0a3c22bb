"""Summaries and paraphrase, for the terminal and the page."""
