"""The read-outs for the probed point."""
