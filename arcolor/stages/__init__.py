"""The steps of a frame that all methods share."""
