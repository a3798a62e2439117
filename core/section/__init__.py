"""A cross-section: what is asked for, how it is computed, and what can be read from it."""
