"""What in the demo goes by the clock."""

import time

_WHEEL_BURST, _WHEEL_RATE = 4.0, 6.0  # Steps at once, and a second. A trackpad sends dozens for one swipe.


class FrameClock:
    """Holds a file to its own pace, and measures the frame rate twice a second."""

    def __init__(self) -> None:
        self._due = self._since = time.perf_counter()
        self._frames = self.fps = 0

    def tick(self, period: float) -> None:
        self._due = max(self._due + period, time.perf_counter() - period)
        time.sleep(min(max(self._due - time.perf_counter(), 0), 1))
        self._frames += 1
        if (taken := time.perf_counter() - self._since) > 0.5:
            self.fps, self._frames, self._since = round(self._frames / taken), 0, self._since + taken


class WheelLimiter:
    """A token bucket."""

    def __init__(self) -> None:
        self._allowance, self._seconds = _WHEEL_BURST, 0.0

    def admit(self, steps: float, seconds: float) -> float:
        """As many of the `steps` as may be taken at that time."""
        self._allowance = min(self._allowance + _WHEEL_RATE * (seconds - self._seconds), _WHEEL_BURST)
        admitted = min(max(steps, -self._allowance), self._allowance)
        self._allowance, self._seconds = self._allowance - abs(admitted), seconds
        return admitted
