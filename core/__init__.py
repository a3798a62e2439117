"""Gridleeway's numerics and file formats. Nothing here imports Qt."""
