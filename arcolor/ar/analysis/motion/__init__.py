"""Measures how the picture moves, once a frame, for all that follows."""
