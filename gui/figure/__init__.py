"""Figures for journals and slides, drawn by matplotlib. Only the export dialog needs Qt."""
