"""Text to findings: tokens, sections, sentences, mentions, cue scope and measurements."""
