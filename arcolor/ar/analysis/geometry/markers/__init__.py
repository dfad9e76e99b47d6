"""Finds ArUco markers, and follows the board that they lie on."""
