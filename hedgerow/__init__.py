"""Read clinical letters, keep how sure the writer was, and reason with it."""
