"""Questions about patients, in English or in the formal language."""
