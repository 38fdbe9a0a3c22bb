"""Vital signs, age and laboratory values: only the patient's own, as they are now."""
