"""Reads and poses glTF 2 and GLB files. scene.py is the way in."""
