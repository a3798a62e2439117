"""Case files: read into MATPOWER's tables, and written back."""
