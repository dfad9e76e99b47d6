"""Turns frames into estimates. It knows no OpenGL."""
