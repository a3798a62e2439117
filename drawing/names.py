"""What the regions are called: plain words first, and the paper's term beside them."""

FEASIBLE = "Feasible set"
PROVED = "Convex restriction (certified)"
PAPER_TERMS = {FEASIBLE: "Feasible set", PROVED: "Convex restriction"}  # for the sheet of its nine pictures
