"""The rest of a letter: medicines, allergies, tests, procedures, plans and facts."""
