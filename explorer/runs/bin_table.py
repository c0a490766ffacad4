"""The numbers behind a histogram, with a row for each bar and each atom."""

from typing import Any

import numpy as np

from explorer.runs.totals import Reference, Summary


def bin_table(reference: Reference, samples: Summary) -> dict[str, Any]:
    """Return columns by name. An atom has no `top`, and `residual` is in standard deviations of the binomial law."""
    bins, atoms = reference.bins, list(samples.atoms)
    left, right, top = bins.bars(samples.counts)
    sides = np.where(bins.edges[:-1] < 0, "lower exit", "upper exit")[bins.is_bar].tolist()
    places = [reference.place_of(atom) for atom in atoms]
    probability = np.append(bins.probabilities[1:-1][bins.is_bar], [bins.atoms[atom] for atom in atoms])
    count = np.append(samples.counts[1:-1][bins.is_bar], [samples.atoms[atom] for atom in atoms])
    expected = samples.count * probability
    return {
        "kind": [
            *(sides if reference.mirrored else ["bar"] * top.size),
            *("still going" if atom == np.inf else "atom" for atom in atoms),
        ],
        "left": np.append(left, places),
        "right": np.append(right, places),
        "top": np.append(top, [np.nan] * len(atoms)),
        "probability": probability,
        "count": count,
        "expected": expected,
        "residual": (count - expected) / np.sqrt(np.maximum(expected * (1 - probability), 1e-12)),
    }


def plotted_numbers(reference: Reference, samples: Summary, euler: Summary | None = None) -> dict[str, Any]:
    """Return the table for an export, with Euler's columns beside the samples'."""
    table = bin_table(reference, samples)
    if euler and euler.count:
        theirs = bin_table(reference, euler)
        table |= {f"euler_{name}": theirs[name] for name in ("top", "count", "expected", "residual")}
    return table
