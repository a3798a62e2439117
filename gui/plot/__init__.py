"""The cross-section plot, its layers, and the network diagram."""
