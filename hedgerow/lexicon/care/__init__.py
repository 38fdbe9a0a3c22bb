"""Medicines, tests, procedures, devices and facts about a patient, and the words around them."""
