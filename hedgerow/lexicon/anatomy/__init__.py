"""The parts of the body, their names, and which lies within which."""
