"""Goodness of fit for the tests, by SciPy alone.

Each call rejects a right sampler with probability FALSE_ALARM at most. The suite makes about 500 such calls, so
with new seeds it would fail by chance about 1 time in 200.
"""

import numpy as np
from scipy import stats

FALSE_ALARM = 1e-5
DEVIATIONS = stats.norm.isf(FALSE_ALARM / 2)


def cells_fit(values, edges, levels):
    """Chi-square on the cells between `edges`, where the true CDF is `levels`."""
    edges, levels = np.asarray(edges), np.asarray(levels)
    # Keep only edges that leave every cell a fair expected count.
    kept, last = [], 0.0
    for index, level in enumerate(levels):
        if min(level - last, 1 - level) * len(values) >= 20:
            kept.append(index)
            last = level
    assert kept, "no usable edge"
    counts = np.bincount(np.searchsorted(edges[kept], values), minlength=len(kept) + 1)
    return stats.chisquare(counts, np.diff(levels[kept], prepend=0, append=1) * len(values)).pvalue > FALSE_ALARM


def fits(values, law):
    """Chi-square on 60 cells, finer in the tails, and Kolmogorov's test, at half the false-alarm rate each."""
    levels = np.unique(np.concatenate([np.arange(1, 56) / 56, [1e-3, 5e-3, 1 - 5e-3, 1 - 1e-3]]))
    counts = np.bincount(np.searchsorted(law.ppf(levels), values), minlength=levels.size + 1)
    chi_square = stats.chisquare(counts, np.diff(levels, prepend=0, append=1) * len(values)).pvalue
    return min(chi_square, stats.kstest(values, law.cdf, method="asymp").pvalue) > FALSE_ALARM / 2


def fits_with_atoms(values, law):
    """Chi-square on up to 100 cells between quantiles, where an atom has a cell of its own."""
    edges = np.unique(law.ppf(np.concatenate([np.arange(1, 96) / 96, [1e-3, 5e-3, 1 - 5e-3, 1 - 1e-3]])))
    edges = np.union1d(edges, np.nextafter(list(law.atoms), -np.inf))
    return cells_fit(values, edges, law.cdf(edges))


def exits_fit(run, below, times, left_below, left_above):
    """Chi-square on side and time together, with a cell for survivors. A side that cannot absorb has no values."""
    sides = [np.asarray(left) if len(left) else np.zeros(len(times)) for left in (left_below, left_above)]
    # The upper exits are put after the lower ones, as if they came a whole horizon later.
    later = np.where(run.values > below, 2 * times[-1], 0.0)
    edges, levels = np.append(times, np.add(times, 2 * times[-1])), np.append(sides[0], sides[0][-1] + sides[1])
    return cells_fit(run.exit_times + later, edges, levels)


def reference_fits(run, case):
    """Every figure that a case with a wall or an end has: its CDF, its exits and its moments."""
    is_cdf = not case.y.size or cells_fit(run.values, case.y, case.cdf)
    below = run.values[np.isfinite(run.exit_times)].min() if case.left_below.size else -np.inf
    are_exits = not case.t.size or exits_fit(run, below, case.t, case.left_below, case.left_above)
    powers = run.values[:, None] ** case.orders
    errors = np.abs(powers.mean(axis=0) - case.moments) / powers.std(axis=0) * np.sqrt(run.values.size)
    return is_cdf and are_exits and (errors < DEVIATIONS).all()


def same_law(first, second):
    return stats.ks_2samp(first, second, method="asymp").pvalue > FALSE_ALARM


def ratio_is(ratio, expected):
    return abs(ratio.rate - expected) < DEVIATIONS * np.sqrt(expected * (1 - expected) / ratio.proposed)
