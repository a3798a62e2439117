"""A cross-section's data, as files for other programs."""
