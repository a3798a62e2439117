"""One learner's work: the drill in hand, and the attempts on disk."""
