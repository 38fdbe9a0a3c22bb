"""The version of the rules that turn readings into a patient's state."""

REASONING_VERSION = 3
"""Raise it when the same readings would give another state, or other rows in the store's index.

Every store then works its states out again. `tests/records/test_versions.py` tells when to.
"""
