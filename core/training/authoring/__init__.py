"""Writing a lesson or a drill, and showing that it can be done."""
