"""A user's axioms and rules, applied to each patient in the logic that their file picks."""
