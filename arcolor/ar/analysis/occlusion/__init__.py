"""Finds the real things that are in front of the object, by how the frame differs from the empty scene."""
