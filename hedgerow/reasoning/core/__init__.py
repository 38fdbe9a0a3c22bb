"""What every logic shares: syntax, modals, normal form, datatypes, answers and proofs."""
