"""What the compiled loop's work costs, in nominal seconds fitted to the benchmark's cases. No clock is read.

Their ratios steer the tuning, and their size only the forecast.
"""

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats

SLICE = 12e-9
CHUNK = 100e-6
ENDPOINT_TRY = 15e-9
PROPOSAL = 10e-9
BRIDGE_TRY = 20e-9
POINT = 17e-9
KERNEL = 38e-9  # one value of v, near the threshold
CAP = 10e-9  # one value of γ, where κ < 0
EXIT_TEST = 20e-9  # of one gap of a stopping slice
EXIT = 110e-9  # drawing the time and the edge of an exit
GAUSSIAN_STEP = 20e-9
BESSEL_STEP = 50e-9
BACK_TO_X = 70e-9  # one value, where σ varies

LOG_HOPELESS = 200.0  # keeps hopeless counts finite


def points_per_slice(mean_points: Floats | float, log_proposals: Floats) -> Floats:
    """A proposal stops at its first kill. This is the count of points if the kill rate were even in time."""
    kills = np.maximum(log_proposals, 1e-9)
    return mean_points * np.expm1(kills) / kills


def slice_seconds(
    endpoint_tries: Floats, proposals: Floats, bridge_tries: Floats, points: Floats, near: Floats, kappa: ArrayLike
) -> Floats:
    """`near` is the share of tries in which v has to be worked out."""
    bridge_try = BRIDGE_TRY + 2 * KERNEL * near + 2 * CAP * np.less(kappa, 0)
    per_proposal = PROPOSAL + KERNEL * near
    return SLICE + endpoint_tries * ENDPOINT_TRY + proposals * per_proposal + bridge_tries * bridge_try + points * POINT


def share_near(distance: Floats, h: ArrayLike) -> Floats:
    """v is 1 to the last digit from about 4.5·√h away."""
    return 1 / (1 + np.minimum(distance**2 / np.multiply(20, h), 1e9) ** 3)
