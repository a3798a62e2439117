"""Operator training: lessons, drills, their scores and the record of attempts."""
