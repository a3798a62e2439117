"""What the window keeps on disk: studies, recovery files and settings."""
