"""Taking elements out, screening outages, and the secure region, in the window."""
