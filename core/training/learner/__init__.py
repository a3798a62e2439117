"""One learner's work: the lesson or drill in hand, and the attempts on disk."""
