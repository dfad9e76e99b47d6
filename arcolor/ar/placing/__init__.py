"""Policy: where the object stands, and how it eases, fades and is carried. The analysis knows nothing of this."""
