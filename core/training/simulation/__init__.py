"""The grid that a learner plays on, in simulated time."""
