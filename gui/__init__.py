"""The window. Nothing here does numerics."""
