"""Choosing, making and looking back on lessons and drills."""
