"""How well labels match a gold standard, and one another."""
