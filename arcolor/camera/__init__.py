"""What a camera does to colours, and how to learn that from its frames. NumPy alone."""
