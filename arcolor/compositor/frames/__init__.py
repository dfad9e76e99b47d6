"""Checks a frame's inputs, gets them to the GPU and the result back. Nothing else knows arrays from textures."""
