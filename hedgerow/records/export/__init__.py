"""The store in other systems' formats. Every export streams, one patient at a time."""
