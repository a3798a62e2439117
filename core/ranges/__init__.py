"""Many buses at once: a range for each, such that every combination is proved feasible."""
