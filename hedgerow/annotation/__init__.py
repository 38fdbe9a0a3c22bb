"""Corpus formats, evaluation, training and the review page."""
