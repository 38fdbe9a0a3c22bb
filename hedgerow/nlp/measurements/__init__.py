"""Vital signs, age and laboratory values: the patient's own, present and past."""
