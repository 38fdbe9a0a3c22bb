"""A transformer as a second opinion. Its libraries are imported only when one is loaded."""
