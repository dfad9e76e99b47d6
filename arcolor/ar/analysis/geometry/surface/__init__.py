"""Chooses a spot on any flat surface, and follows it by its texture."""
