"""Composite, grade and compare over files, and the benchmark. Like any host, they use the public interface."""
