"""OpenGL plumbing: contexts, host state, passes, textures and the pyramid. Nothing here knows about colour."""
