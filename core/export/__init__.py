"""What leaves the program: a cross-section's data, and the placing of labels for any renderer."""
