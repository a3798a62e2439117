"""Lessons and drills as their files state them."""
