"""Cameras, stills, video and look-up tables. Nothing here knows about OpenGL."""
