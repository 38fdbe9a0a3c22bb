"""Scope resolution: a pure function from a sentence's words and mentions to verdicts."""
