"""Finds what is white, and follows the camera's colours from there."""
