"""Finds where the camera is, from ArUco markers on a flat surface."""
