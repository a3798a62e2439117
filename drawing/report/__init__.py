"""The N−1 study as a PDF report, drawn by matplotlib with no display."""
