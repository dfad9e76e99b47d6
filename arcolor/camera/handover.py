"""Shares the match between a model and the follower, and hands it over as the model leaves the view."""

from arcolor.arrays import Array

# The fit takes over as the model grows from the first of these to the second: side lengths, with the frame's as 1.
_NO_TRUST, _FULL_TRUST = 0.02, 0.2
_SHRUNK = 0.8  # Of its largest size so far. Its last sliver fits poorly, so the follower starts from before that.
_OLDEST = 4  # Frames, of the thumbnail that the follower would start from.


def model_size(share: float) -> float:
    """From the share of the frame that the model covers: 0 for too little to fit to, and 1 for enough."""
    return min(max((float(share**0.5) - _NO_TRUST) / (_FULL_TRUST - _NO_TRUST), 0.0), 1.0)


class Handover:
    def __init__(self) -> None:
        self._start: tuple[Array, Array] | None = None
        self._largest, self._age = 0.0, 0

    def due(self, size: float) -> tuple[Array, Array] | None:
        """Call once a frame. As the model begins to leave: a thumbnail, and the response that it showed there."""
        self._age += 1
        if self._is_at_its_best(size):
            return None
        start, self._start = self._start, None
        return start

    @property
    def is_stale(self) -> bool:
        return self._age > _OLDEST

    def remember(self, size: float, thumbnail: Array, response: Array) -> None:
        if self._is_at_its_best(size):
            self._start, self._age, self._largest = (thumbnail, response), 0, max(self._largest, size)

    def _is_at_its_best(self, size: float) -> bool:
        return size > 0 and size >= (1 if self._largest == 1 else _SHRUNK * self._largest)
