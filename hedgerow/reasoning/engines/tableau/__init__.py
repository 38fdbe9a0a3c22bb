"""One tableau for ALC_U, the fuzzy logics and classical description logic.

    statements -> translation -> theory -> expansion -> constraints -> solver
                                              ^                          |
                                              +------- completion <------+

The constraints relax the knowledge base, so a clash or a bound among them is always sound. A "no",
or a bound said to be the best, is given only once `completion` has built a real model.
"""
