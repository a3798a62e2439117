"""The window and the figures. Nothing here does numerics."""
