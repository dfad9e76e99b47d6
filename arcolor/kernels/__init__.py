"""The hot loops. Each is a NumPy function, and a C function of the same name beside it, which is used once compiled."""
