"""Queries about what is known, answered by rewriting `known` away over an ordinary reasoner."""
