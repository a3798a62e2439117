"""The part of MATLAB that case files use. What is not understood is refused, and nothing is executed."""
