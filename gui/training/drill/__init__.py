"""Playing a drill."""
