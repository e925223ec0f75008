"""Markets: exact numbers, valuations, class tests and the optimum."""
