"""Proofs that a fixed-point equation has a solution. Nothing here knows of power grids."""
