"""Lists of contingencies, as other programs write them."""
