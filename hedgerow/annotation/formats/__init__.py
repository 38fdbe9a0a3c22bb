"""Corpus formats. Each module reads a path into drafts, and writes documents."""
