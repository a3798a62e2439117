"""The true feasible set of a cross-section, by Newton–Raphson and continuation."""
