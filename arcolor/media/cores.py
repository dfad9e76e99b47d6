"""Shares the processor's cores between a command's own threads and those of its libraries."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import cv2
from threadpoolctl import threadpool_limits

_OWN_THREADS = 2  # Drawing and encoding go on beside the thread that calls OpenCV.


@contextmanager
def shared_cores() -> Iterator[None]:
    """The idle threads of BLAS and of OpenCV spin, which takes time from a pipeline that already uses the cores."""
    before = cv2.getNumThreads()
    cv2.setNumThreads(min(before, max((os.cpu_count() or 1) - _OWN_THREADS, 1)))
    try:
        with threadpool_limits(1, "blas"):
            yield
    finally:
        cv2.setNumThreads(before)
