"""The dialog that exports a figure or its data."""
