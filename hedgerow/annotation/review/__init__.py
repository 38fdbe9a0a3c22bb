"""The review page: a local server, and the corpus that it edits."""
