"""Letters in, the patient store, summaries, questions and exports."""
