"""The training window: lessons, drills, debriefs and results."""
