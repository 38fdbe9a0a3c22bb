"""Modals, formulas, the language, entailment and proofs. Knows nothing of letters."""
