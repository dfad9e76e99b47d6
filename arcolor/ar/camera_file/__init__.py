"""A solved camera as an animated glTF, with the surface that the object stands on.

docs/reference/ar.md describes the format, and conventions.py has what its writer and its reader share.
"""
