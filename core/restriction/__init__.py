"""Convex restrictions of the power flow equations, built on the certifier."""
