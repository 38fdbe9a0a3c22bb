"""A patient's statements to one state. The only place that decides a grade."""
