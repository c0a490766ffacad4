"""The paper's algorithm as tables for the compiled loop."""

import math

import numpy as np

from core.arrays import Floats
from core.samplers.rejection.weight import EndpointWeight
from core.samplers.tables import Rule, Tables, tables_of


def paper_tables(weight: EndpointWeight, edges: Floats, log_bounds: Floats, shift: float, rate: float) -> Tables:
    """Only S, and the cap on v, depend on where a slice starts. `edges` are in the table's own coordinates."""
    h, drift = weight.h, weight.drift
    below, above = np.append(-np.inf, edges) - drift.origin, np.append(edges, np.inf) - drift.origin
    rules = Rule(
        h=h,
        low=drift.low,
        high=drift.high,
        shift=shift,
        rate=rate,
        threshold=drift.origin,
        beta=weight.kernel.beta,
        kappa=weight.kernel.kappa,
        follows_drift=0.0,
        lip=math.nextafter(weight.delta / h, 0.0),  # lip·h must not round up to 1
        jump=0.0,
        log_bound=log_bounds,
        log_cap=weight.kernel.log_cap(h, np.maximum(np.maximum(below, -above), 0.0)),
    )
    return tables_of(drift.table.integral, edges, rules, drift.table.span)
