"""Renders the two solutions of differential rendering: the real things alone, and with a virtual object."""
