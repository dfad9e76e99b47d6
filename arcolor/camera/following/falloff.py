"""How a lens darkens its corners, estimated along with the response, after Bergmann, Wang and Cremers 2018.

As a camera moves forwards, all that it sees drifts outwards, and darkens. Unlike a change of exposure, that is nothing
at the centre and grows with the distance that a point has gone, so the two can be told apart. There is one term: the
logarithm of a stored value falls by `strength` times the squared radius, which is 1 at the middle of the longer side.
"""

import numpy as np

from arcolor.arrays import Array
from arcolor.kernels.medians import medians

_PRIOR_DEVIATION = 0.2  # A stop of light in the corners is a strength of about this.
_EFFECTIVE_PAIRS = 25  # Neighbouring pairs share their errors, so however many there are, they count as this many.
# The errors of log brightness are taken to be at least this, or a noiseless clip would make the estimate look certain.
_LEAST_ERROR = 0.01
_MEMORY = 0.9  # The share of the evidence that is kept with each new keyframe, since a zoom changes the lens.


class Falloff:
    """A Gaussian, kept as its precision and as that times its mean."""

    def __init__(self) -> None:
        self._earlier, self._present = np.zeros(2), np.zeros(2)

    @property
    def strength(self) -> float:
        precision, pull = self._earlier + self._present
        return max(float(pull / (precision + _PRIOR_DEVIATION**-2)), 0.0)

    def observe(self, outwards: Array, changes: Array, weights: Array) -> None:
        """By how much the squared radii of points have grown, and the logarithms of their brightness changed.

        Frames that share a keyframe say much the same, so each replaces the last.
        """
        errors = changes - medians(changes[None])[0]
        for _ in range(3):
            deviation = max(1.5 * float(medians(np.abs(errors)[None])[0]), _LEAST_ERROR)
            shares = weights / (1 + (errors / (2 * deviation)) ** 2) ** 2
            shares /= shares.sum()
            across, up = outwards - shares @ outwards, changes - shares @ changes
            self._present = _EFFECTIVE_PAIRS / deviation**2 * np.array([shares @ across**2, -shares @ (across * up)])
            errors = up + self.strength * across

    def keep(self) -> None:
        """Call when another keyframe takes over."""
        self._earlier, self._present = _MEMORY * self._earlier + self._present, np.zeros(2)
