"""The process around the window: the display, threads, timing and faults."""
