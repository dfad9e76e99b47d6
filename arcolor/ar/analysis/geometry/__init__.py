"""Finds which way is up, where the camera is, and where the object stands."""
