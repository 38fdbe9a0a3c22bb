"""Terminologies: concepts, their names, and which is a kind of which."""
