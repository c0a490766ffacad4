"""The compiled v and its cap, on arrays and in logarithms, for planning and for drawing."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats
from core.equations.lamperti.table import LampertiThreshold
from core.samplers import compiler


@dataclass(frozen=True)
class Kernel:
    """The paper's function v at one threshold, with places measured from that threshold."""

    beta: float | Floats
    kappa: float | Floats

    @classmethod
    def at(cls, threshold: LampertiThreshold) -> "Kernel":
        return cls(threshold.beta, threshold.kappa)

    def log_v(self, t: ArrayLike, x: ArrayLike, y: ArrayLike) -> Floats:
        """At y = 0 it is the limit from the side of the zero's sign."""
        return self._logs(False, t, x, y)

    def log_cap(self, t: ArrayLike, x: ArrayLike) -> Floats:
        """The log of a bound on v(s, z, ·) and v(s, ·, z), for all s ≤ t and |z| ≥ |x|."""
        return self._logs(True, t, x, 0.0)

    def _logs(self, capped: bool, t: ArrayLike, x: ArrayLike, y: ArrayLike) -> Floats:
        arguments = np.array([*np.broadcast_arrays(self.beta, self.kappa, t, x, y)], dtype=np.float64)
        logs = np.empty(arguments.shape[1:])
        beta, kappa, t, x, y = arguments.reshape(5, -1)
        compiler.code().kernel.fill_logs(capped, beta, kappa, t, x, y, logs.reshape(-1))
        return logs
