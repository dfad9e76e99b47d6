"""Follows a camera's response through a shot. session.py is the way in, and follower.py has the states."""
