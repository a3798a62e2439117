"""The operating point that a cross-section passes through."""
