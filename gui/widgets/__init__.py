"""Widgets, text and themes that the panels share."""
