"""Stands virtual objects in footage."""
