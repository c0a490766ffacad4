"""The drift that is constant on each side of 0."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from core.arrays import Floats
from core.equations.arguments import DRIFT
from core.equations.lamperti.frozen import DriftBounds
from core.errors import within
from core.formula import Tree, by_side, number

MAX_THETA = 100.0


@dataclass(frozen=True)
class TwoValued:
    """The paper's drift: b = theta0 on x > 0 and theta1 on x < 0.

    Parameters
    ----------
    theta0, theta1 : float
        The two values, each between -100 and 100. Text, such as "500 if x > 0 else -1", has no such limit.

    Raises
    ------
    InputError
        If a value is not a number in that range.

    Examples
    --------
    A call gives b, with the midpoint of the jump at 0.

    >>> core.TwoValued(2, -1)([-1, 0, 1]).tolist()
    [-1.0, 0.5, 2.0]
    """

    theta0: float
    theta1: float
    _arguments: ClassVar = (DRIFT, DRIFT)

    def __post_init__(self) -> None:
        for name in ("theta0", "theta1"):
            object.__setattr__(self, name, within(name, getattr(self, name), -MAX_THETA, MAX_THETA))

    def __call__(self, y: ArrayLike) -> Floats:
        return (self.theta0 + self.theta1) / 2 + (self.theta0 - self.theta1) / 2 * np.sign(y)

    @property
    def tree(self) -> Tree:
        """The drift as one formula on the whole line."""
        return by_side(number(self.theta0), number(self.theta1))

    @property
    def limits(self) -> tuple[float, float]:
        """The limits b(0+) and b(0−)."""
        return self.theta0, self.theta1

    @property
    def bounds(self) -> DriftBounds:
        """The bounds on b, b′ and φ that the paper's algorithm needs."""
        low, high = sorted((self.theta0**2 / 2, self.theta1**2 / 2))
        size = max(abs(self.theta0), abs(self.theta1))
        return DriftBounds(size=size, slope=0.0, phi_low=low, phi_high=high, phi_least=low, window=(0.0, 0.0))

    def bounded(self, x: float, T: float, beta: float) -> "TwoValued":
        """Return this drift, which is bounded already. The method matches `Formula.bounded`.

        Parameters
        ----------
        x, T, beta : float
            The start, the horizon and the skew, on which the result does not depend.

        Returns
        -------
        TwoValued
            The drift itself.

        Examples
        --------
        >>> core.TwoValued(2, -1).bounded(x=0, T=1, beta=0).bounds.phi_high
        2.0
        """
        return self

    def integral(self, y: Floats) -> Floats:
        """Return the integral of b from 0.

        Parameters
        ----------
        y : ndarray
            The places.

        Returns
        -------
        ndarray
            The values of B(y).

        Examples
        --------
        >>> core.TwoValued(2, -1).integral(np.array([-3.0, 3.0])).tolist()
        [3.0, 6.0]
        """
        return y * self(y)

    def phi(self, y: Floats) -> Floats:
        """Return φ = (b² + b′)/2, away from the jump.

        Parameters
        ----------
        y : ndarray
            The places.

        Returns
        -------
        ndarray
            The values of φ(y).

        Examples
        --------
        >>> core.TwoValued(2, -1).phi(np.array([-3.0, 3.0])).tolist()
        [0.5, 2.0]
        """
        return np.where(y > 0, self.theta0, self.theta1) ** 2 / 2
