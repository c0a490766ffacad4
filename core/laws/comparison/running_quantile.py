"""A sample quantile of values that come in chunks, in memory that grows like the root of their number."""

import math

import numpy as np

from core.arrays import Floats
from core.laws.comparison.estimates import Estimate

# Ranks this many standard deviations from the quantile's, and as many more, are kept.
_DEVIATIONS, _MORE = 10, 50


class RunningQuantile:
    """The order statistic of rank ⌈np⌉, by Munro and Paterson's selection in one pass (1980).

    Only the values around that rank are kept. Independent values take the quantile out of them with a probability
    under 10⁻¹⁵, and it is then unknown, never wrong. Values may repeat, and may be infinite.
    """

    def __init__(self, probability: float) -> None:
        self._probability = probability
        self._low, self._high = -math.inf, math.inf
        self._kept, self._repeats = np.empty(0), np.empty(0)
        self._below = self._count = 0

    def add(self, values: Floats) -> None:
        """Take in more values."""
        self._count += values.size
        self._below += int(np.count_nonzero(values < self._low))
        inside = values[(values >= self._low) & (values <= self._high)]
        kept, indices = np.unique(np.concatenate([self._kept, inside]), return_inverse=True)
        repeats = np.bincount(indices, np.concatenate([self._repeats, np.ones(inside.size)])).astype(float)
        margin = _DEVIATIONS * self._rank_deviation + _MORE
        ranks = self._count * self._probability + np.array([-margin, margin])
        first, last = np.searchsorted(self._below + np.cumsum(repeats), ranks).clip(max=max(kept.size - 1, 0))
        if first > 0:
            self._low, self._below = kept[first], self._below + int(repeats[:first].sum())
        if last < kept.size - 1:
            self._high = kept[last]
        self._kept, self._repeats = kept[first : last + 1], repeats[first : last + 1]

    @property
    def estimate(self) -> Estimate:
        """The quantile. Its error comes from the order statistics about two standard deviations on either side."""
        rank = math.ceil(self._count * self._probability * (1 - 1e-15))
        reach = math.ceil(2 * self._rank_deviation) or 1
        low, middle, high = (self._order_statistic(rank + step) for step in (-reach, 0, reach))
        return Estimate(middle, (high - low) * self._rank_deviation / (2 * reach))

    @property
    def _rank_deviation(self) -> float:
        return math.sqrt(self._count * self._probability * (1 - self._probability))

    def _order_statistic(self, rank: int) -> float:
        index = int(np.searchsorted(np.cumsum(self._repeats), rank - self._below))
        return float(self._kept[index]) if rank > self._below and index < self._kept.size else math.nan
