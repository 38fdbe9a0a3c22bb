"""What words mean: cues, terms, terminologies and the wording of paraphrases."""
