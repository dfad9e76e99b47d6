"""Finds where the camera is, from ArUco markers or from the texture of a flat surface."""
