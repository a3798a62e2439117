"""The commands that run without a window, one to a module."""
